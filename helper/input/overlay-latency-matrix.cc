// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-latency-matrix.h"

#include "ns3/overlay-quantities.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

namespace ns3::overlay
{

namespace
{
constexpr std::size_t MAX_RELAYS = 256; ///< Tried for each gap, so that filling is not cubic.

bool
IsGap(std::string_view cell)
{
    static const std::set<std::string>
        words{"", "-", "?", "*", "na", "n/a", "#n/a", "nan", "inf", "null", "none"};
    return (cell.empty() || std::isdigit(static_cast<unsigned char>(cell[0])) == 0) &&
           words.count(ToLower(cell)) > 0;
}

bool
IsValue(std::string_view cell)
{
    return TextTable::IsTime(cell) || IsGap(cell);
}

/// Whether @p cells count up by one from 0 or 1, as the labels that a spreadsheet or pandas adds.
bool
IsSerial(const std::vector<std::string>& cells, std::size_t from)
{
    std::size_t first = from < cells.size() && cells[from] == "1" ? 1 : 0;
    for (std::size_t i = from; i < cells.size(); ++i)
    {
        if (cells[i] != std::to_string(first + i - from))
        {
            return false;
        }
    }
    return cells.size() >= from + 2;
}

/// Where the numbers stand in the file.
struct Layout
{
    std::size_t hosts{0};
    std::size_t labelColumns{0};
    bool hasSerialHeader{false};       ///< The first row of numbers only counts the columns.
    std::optional<double> unit;        ///< That the corner or the title names.
    std::vector<std::size_t> columnOf; ///< For each row, the column of the same host.
};

/// Match columns to rows by name where both have the same names, and otherwise by place.
std::vector<std::size_t>
MatchColumns(const std::vector<std::string>& rowLabels, const TextRow& header, std::size_t hosts)
{
    std::vector<std::size_t> byPlace(hosts);
    std::iota(byPlace.begin(), byPlace.end(), 0);
    std::map<std::string, std::size_t> columns;
    for (std::size_t i = 0; i < hosts && header.cells.size() >= hosts; ++i)
    {
        columns[header.cells[header.cells.size() - hosts + i]] = i;
    }
    std::vector<std::size_t> byName;
    for (const std::string& label : rowLabels)
    {
        if (auto column = columns.extract(label))
        {
            byName.push_back(column.mapped());
        }
    }
    return byName.size() == hosts ? byName : byPlace;
}

Layout
FindLayout(TextTable& table)
{
    std::map<std::size_t, std::size_t> widths;
    TextRow row;
    while (table.Next(row))
    {
        ++widths[row.width];
    }
    std::size_t usual = 0;
    for (auto [width, rows] : widths)
    {
        usual = usual == 0 || rows >= widths[usual] ? width : usual;
    }

    TextRow header = table.SkipPreamble(
        [&](const TextRow& first) {
            std::size_t words =
                std::count_if(first.cells.begin() + 1, first.cells.end(), std::not_fn(IsValue));
            bool isTitle = first.cells.size() == 1 && !IsValue(first[0]);
            bool isCount = first.cells.size() <= 2 && first.cells.size() < usual &&
                           first[0] != "0" && ToNumber(first[0]) &&
                           first[0].find('.') == std::string_view::npos && first.width < usual;
            return !isTitle && !isCount && 2 * words < first.width - 1 + (words == 0 ? 1 : 0);
        },
        "a square matrix of round trips, or coordinates");

    std::vector<std::string> labels;
    TextRow first;
    std::size_t columns = 0;
    while (table.Next(row))
    {
        first = labels.empty() ? row : first;
        labels.push_back(row.cells[0]);
        if (labels.size() > MAX_MATRIX_HOSTS + 1)
        {
            table.GetFile().Fail(0,
                                 Concat("has more rows than the limit of ",
                                        MAX_MATRIX_HOSTS,
                                        " for a matrix; coordinates need a header such as 'x y'"));
        }
        columns = std::max(columns, row.cells.size());
    }
    table.Rewind();

    Layout layout;
    bool hasCorner = !TextTable::IsNumber(first[0]) && IsSerial(first.cells, 1);
    layout.hasSerialHeader =
        (hasCorner && labels.size() == first.cells.size() && IsSerial(labels, 1)) ||
        (IsSerial(first.cells, 0) && labels.size() == first.cells.size() + 1);
    labels.erase(labels.begin(), labels.begin() + (layout.hasSerialHeader ? 1 : 0));
    layout.hosts = labels.size();
    std::size_t words = std::count_if(labels.begin(), labels.end(), std::not_fn(IsValue));
    // In a tiny file, a first column of 0, 1, 2 may as well be round trips.
    bool isNumbered = columns == layout.hosts + 1 && IsSerial(labels, 0) &&
                      (layout.hosts > 3 || layout.hasSerialHeader || !header.cells.empty());
    layout.labelColumns = 2 * words > labels.size() || isNumbered ? 1 : 0;
    std::string_view corner = layout.hasSerialHeader                ? first[0]
                              : header.cells.size() != layout.hosts ? header[0]
                                                                    : "";
    if (std::optional<double> unit = TextTable::FindTimeUnit(corner);
        unit && *unit <= 1 && corner.find_first_of("([_") != std::string_view::npos)
    {
        layout.unit = unit;
        table.GetFile().Note("the unit was taken from " + Quote(corner));
    }
    layout.columnOf = MatchColumns(labels, header, layout.hosts);
    if (layout.hosts < 2 || layout.hosts > MAX_MATRIX_HOSTS)
    {
        table.GetFile().Fail(
            0,
            Concat("has ", layout.hosts, " rows; a matrix needs from 2 to ", MAX_MATRIX_HOSTS));
    }
    if (columns + 1 < layout.hosts + layout.labelColumns &&
        usual < layout.hosts + layout.labelColumns)
    {
        table.GetFile().Fail(
            first.line,
            Concat("has ",
                   layout.hosts,
                   " rows of ",
                   columns - layout.labelColumns,
                   " values, so it is no square matrix; coordinates need a header such as 'x y'"));
    }
    return layout;
}

/// Fill each zero off the diagonal from the way back, or else from the best way over a third host.
void
FillGaps(const TextFile& file, std::size_t hosts, std::vector<float>& delays)
{
    std::size_t mirrored = 0;
    std::vector<std::pair<uint32_t, uint32_t>> gaps;
    std::vector<float> known;
    for (std::size_t a = 0; a < hosts; ++a)
    {
        for (std::size_t b = 0; b < a; ++b)
        {
            float& there = delays[a * hosts + b];
            float& back = delays[b * hosts + a];
            if ((there == 0) != (back == 0))
            {
                there = back = there + back;
                ++mirrored;
            }
            if (there == 0)
            {
                gaps.emplace_back(a, b);
            }
            else
            {
                known.push_back(there);
            }
        }
    }
    if (known.empty())
    {
        file.Fail(0, "holds no round trip above zero");
    }
    std::nth_element(known.begin(), known.begin() + known.size() / 2, known.end());
    float median = known[known.size() / 2];

    const std::vector<float> measured = gaps.empty() ? std::vector<float>() : delays;
    std::size_t guessed = 0;
    for (auto [a, b] : gaps)
    {
        float best = INFINITY;
        for (std::size_t relay = 0; relay < hosts; relay += 1 + hosts / MAX_RELAYS)
        {
            float first = measured[a * hosts + relay];
            float second = measured[b * hosts + relay];
            best = first > 0 && second > 0 ? std::min(best, first + second) : best;
        }
        guessed += std::isinf(best) ? 2 : 0;
        delays[a * hosts + b] = delays[b * hosts + a] = std::isinf(best) ? median : best;
    }
    if (mirrored > 0 || !gaps.empty())
    {
        file.Note(Concat("filled ",
                         mirrored + 2 * gaps.size(),
                         " gaps: ",
                         mirrored,
                         " from the opposite direction, ",
                         2 * gaps.size() - guessed,
                         " from the shortest way over a third host, ",
                         guessed,
                         " with the median"));
    }
}
} // namespace

Ptr<MatrixLatencyModel>
ReadLatencyMatrix(TextTable& table, double unit)
{
    Layout layout = FindLayout(table);
    std::size_t hosts = layout.hosts;
    std::vector<float> delays;
    TextRow row;
    if (layout.hasSerialHeader)
    {
        table.Next(row);
    }
    while (table.Next(row))
    {
        std::size_t end = hosts + layout.labelColumns;
        if (row.width < end || row.cells.size() > end)
        {
            table.GetFile().Fail(row.line,
                                 Concat("has ",
                                        row.cells.size() - layout.labelColumns,
                                        " values, but a matrix of ",
                                        hosts,
                                        " rows needs ",
                                        hosts));
        }
        for (std::size_t column : layout.columnOf)
        {
            column += layout.labelColumns;
            double roundTrip =
                IsGap(row[column])
                    ? 0
                    : table.GetSeconds(row, column, "the round trip", layout.unit.value_or(unit));
            if (roundTrip > 86400)
            {
                table.GetFile().Fail(row.line,
                                     "the round trip " + Quote(row[column]) +
                                         " is longer than a day");
            }
            delays.push_back(static_cast<float>(std::max(roundTrip, 0.0) / 2));
        }
    }
    FillGaps(table.GetFile(), hosts, delays);
    auto model = CreateObject<MatrixLatencyModel>();
    model->SetDelays(hosts, std::move(delays));
    return model;
}

} // namespace ns3::overlay
