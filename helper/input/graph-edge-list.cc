// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/graph-formats.h"
#include "ns3/overlay-quantities.h"
#include "ns3/overlay-text-table.h"

#include <algorithm>
#include <map>
#include <set>

namespace ns3::overlay
{

namespace
{
constexpr std::size_t OPENING_ROWS = 200;
constexpr std::size_t MAX_TITLE_ROWS = 20;

bool
IsDigits(std::string_view text)
{
    return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// Where a row has its parts.
struct EdgeColumns
{
    bool AreNumbered(const TextRow& row) const
    {
        return IsDigits(ToNodeName(row[from])) && IsDigits(ToNodeName(row[to]));
    }

    std::size_t from{0};
    std::size_t to{1};
    std::size_t weight{2};
};

/// The columns that @p row names, if it is a header.
std::optional<EdgeColumns>
ReadEdgeHeader(const TextRow& row)
{
    auto from = row.FindColumn({"source", "from", "src", "fromnodeid", "sender", "signer"});
    auto to = row.FindColumn({"target",
                              "to",
                              "dst",
                              "dest",
                              "destination",
                              "tonodeid",
                              "receiver",
                              "recipient",
                              "signee"});
    if (from && to)
    {
        auto weight = row.FindColumn({"weight", "rating", "value", "trust", "sign", "score"});
        return EdgeColumns{*from, *to, weight.value_or(std::max(*from, *to) + 1)};
    }
    return std::nullopt;
}

/// Whether @p row begins like `node1 node2` or `user_a user_b`, which nodes may be called too.
bool
HasPairedNames(const TextRow& row)
{
    std::string first = ToLower(row[0]);
    std::string second = ToLower(row[1]);
    for (std::string stem : {"node", "id", "user", "vertex", "person", "name"})
    {
        for (const char* joint : {"", "_", " "})
        {
            for (const char* ends : {"12", "ab"})
            {
                if (first == stem + joint + ends[0] && second == stem + joint + ends[1])
                {
                    return true;
                }
            }
        }
    }
    return false;
}

/// What the opening rows show of an edge list.
struct EdgeLayout
{
    explicit EdgeLayout(TextTable& table)
    {
        std::vector<TextRow> rows;
        for (TextRow row; rows.size() < OPENING_ROWS && table.Next(row);)
        {
            rows.push_back(row);
        }
        std::map<std::size_t, std::size_t> widths;
        for (std::size_t i = 0; i < rows.size(); ++i)
        {
            ++widths[rows[i].cells.size()];
            std::optional<EdgeColumns> named =
                i < MAX_TITLE_ROWS && header.line == 0 ? ReadEdgeHeader(rows[i]) : std::nullopt;
            if (named)
            {
                columns = *named;
                header = rows[i];
            }
        }
        auto isLikeFirst = [&](const TextRow& row) {
            return ToLower(row[0].substr(0, 2)) == ToLower(rows[0][0].substr(0, 2));
        };
        if (header.line == 0 && rows.size() > 1 && HasPairedNames(rows[0]) &&
            std::none_of(rows.begin() + 1, rows.end(), isLikeFirst))
        {
            header = rows[0];
        }
        if (header.line == 0 && rows.size() > 1 && rows[0].cells.size() > 2 && rows[0][0].empty())
        {
            header = rows[0]; // pandas and R leave the column of row numbers unnamed.
            columns = {1, 2, 3};
        }
        std::size_t serial = 0;
        hasRowNames = header.line > 0 && rows.back().line > header.line &&
                      std::all_of(rows.begin(), rows.end(), [&](const TextRow& row) {
                          return row.line <= header.line || (row.width == header.width + 1 &&
                                                             row[0] == std::to_string(++serial));
                      });
        std::set<std::size_t> lengths;
        for (const TextRow& row : rows)
        {
            if (std::all_of(row.cells.begin(), row.cells.end(), IsDigits))
            {
                lengths.insert(row.cells.size());
            }
        }
        isAdjacencyList = lengths.size() > 3;
        for (auto [cells, count] : widths)
        {
            width = 2 * count > rows.size() ? cells : width;
        }
        std::size_t numbered = std::count_if(rows.begin(), rows.end(), [&](const TextRow& row) {
            return columns.AreNumbered(row);
        });
        isNumbered = 2 * numbered > rows.size();
        isMatrix =
            width > 3 && rows.size() >= std::min(width - 1, OPENING_ROWS) &&
            rows.size() <= width + 1 &&
            std::all_of(rows.begin() + 1, rows.end(), [](const TextRow& row) {
                return row[1].size() == 1 && row[1] <= "1" && row[2].size() == 1 && row[2] <= "1";
            });
    }

    /// Whether @p row is the first of the edges, be it damaged.
    bool BeginsData(const TextRow& row) const
    {
        if (header.line > 0)
        {
            return row.line > header.line && row[0].substr(0, 3) != "---";
        }
        if (isNumbered)
        {
            return row.cells.size() > 1 &&
                   (IsDigits(ToNodeName(row[0])) ||
                    (row.cells.size() == width && IsDigits(ToNodeName(row[1]))));
        }
        return row.cells.size() > 1 && (width == 0 || row.cells.size() <= width);
    }

    EdgeColumns columns;
    TextRow header;       ///< In line 0 if there is none.
    std::size_t width{0}; ///< Of most rows; 0 if they do not agree.
    bool isNumbered{false};
    bool hasRowNames{false}; ///< As R writes them: 1, 2, 3, in a column that the header lacks.
    bool isMatrix{false};
    bool isAdjacencyList{false};
};

/// Whether the first row of @p table is the count of the nodes and the count of the other rows.
bool
BeginsWithCounts(TextTable& table)
{
    TextRow first;
    table.Next(first);
    std::optional<double> declared = ToNumber(first[first.cells.size() - 1]);
    bool mayBeCounts = first.cells.size() == 2 || (first.cells.size() == 3 && first[0] == first[1]);
    std::set<std::string, std::less<>> nodes;
    double rows = 0;
    for (TextRow row; mayBeCounts && rows <= declared.value_or(0) && table.Next(row); ++rows)
    {
        nodes.emplace(row[0]);
        nodes.emplace(row[1]);
    }
    table.Rewind();
    // In a short list, a true edge can fit by chance.
    if (rows > 20)
    {
        return rows == declared &&
               ToNumber(first[0]) >= nodes.size(); // Some nodes may have no edge.
    }
    return rows == declared && first[0] == std::to_string(nodes.size()) &&
           nodes.count(first[first.cells.size() - 1]) == 0;
}
} // namespace

std::string_view
ToNodeName(std::string_view cell)
{
    std::size_t point = cell.find('.');
    return point != std::string_view::npos && cell.substr(point) == ".0" &&
                   IsDigits(cell.substr(0, point))
               ? cell.substr(0, point)
               : cell;
}

void
ReadEdgeList(const TextFile& file, GraphBuilder& graph, bool isDeclared)
{
    TextTable table(file);
    EdgeLayout layout(table);
    if (layout.isMatrix && !isDeclared)
    {
        file.Fail(0, "looks like an adjacency matrix; save it as an edge list or as Matrix Market");
    }
    if (layout.isAdjacencyList && !isDeclared)
    {
        file.Fail(0, "looks like an adjacency list; save it with one edge a line");
    }
    if (layout.hasRowNames && !isDeclared)
    {
        file.Fail(layout.header.line,
                  "the rows are numbered in a column that the header lacks; save them without row "
                  "names, or name every column");
    }
    layout.isNumbered = layout.isNumbered && !isDeclared;
    table.SkipPreamble([&](const TextRow& row) { return layout.BeginsData(row); },
                       "rows that each name the two nodes of an edge");
    TextRow row;
    if (layout.isNumbered && BeginsWithCounts(table))
    {
        table.Next(row);
        file.Note(Concat("line ", row.line, " was taken as the counts of nodes and edges"));
    }
    // KONECT's first line says whether edges have a direction, and whether each column has its own
    // nodes.
    std::string_view kind = std::string_view(file.GetText()).substr(0, 6);
    bool isBipartite = kind == "% bip ";
    bool isDirected = !isBipartite && kind != "% sym ";
    const EdgeColumns& columns = layout.columns;
    while (table.Next(row))
    {
        if (row.cells == layout.header.cells)
        {
            continue; // Where files were joined.
        }
        if (std::size_t gap = row[0].find_first_of(" \t");
            layout.isNumbered && row.cells.size() == 1 && gap != std::string::npos)
        {
            row.cells = {
                std::string(row[0].substr(0, gap)),
                std::string(Trim(row[0].substr(
                    gap)))}; // Typed by hand, with a space in place of the file's separator.
        }
        if (row[columns.from].empty() || row[columns.to].empty())
        {
            file.Fail(row.line, "an edge needs two nodes");
        }
        if (layout.isNumbered && !columns.AreNumbered(row))
        {
            file.Fail(row.line,
                      Concat("the nodes ",
                             Quote(row[columns.from]),
                             " and ",
                             Quote(row[columns.to]),
                             " are not both whole numbers, as in the other rows; if they are "
                             "names, give --graph-format=edges"));
        }
        std::optional<double> weight = graph.NeedsWeights()
                                           ? table.GetNumber(row, columns.weight, "the weight")
                                           : ToNumber(row[columns.weight]);
        uint32_t from = graph.AddNode(ToNodeName(row[columns.from]));
        std::string to(ToNodeName(row[columns.to]));
        graph.AddEdge(from, graph.AddNode(isBipartite ? to + "'" : to), isDirected, weight);
    }
}

} // namespace ns3::overlay
