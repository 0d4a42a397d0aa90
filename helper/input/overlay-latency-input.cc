// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-latency-input.h"

#include "ns3/object-factory.h"
#include "ns3/overlay-latency-matrix.h"
#include "ns3/overlay-quantities.h"
#include "ns3/overlay-time.h"
#include "ns3/overlay-xml.h"
#include "ns3/underlay-cube-latency-model.h"
#include "ns3/underlay-world-latency-model.h"

namespace ns3::overlay
{

namespace
{
constexpr double MAX_COORDINATE_SECONDS = 86400;

/// Gathers the sites of a file of coordinates, and refuses those that do not fit.
class SiteList
{
  public:
    explicit SiteList(const TextFile& file)
        : m_file(file)
    {
    }

    void Add(std::size_t line, const std::vector<double>& coordinates, double height)
    {
        std::string host = Concat("host number ", m_model->GetSiteCount() + 1);
        m_dimensions = m_dimensions == 0 ? coordinates.size() : m_dimensions;
        if (coordinates.empty() || coordinates.size() != m_dimensions)
        {
            m_file.Fail(
                line,
                Concat(host,
                       " has ",
                       coordinates.size(),
                       " coordinates",
                       coordinates.empty() ? "" : Concat(", but the first has ", m_dimensions)));
        }
        auto isFar = [](double value) { return std::abs(value) > MAX_COORDINATE_SECONDS; };
        if (height < 0 || isFar(height) ||
            std::any_of(coordinates.begin(), coordinates.end(), isFar))
        {
            m_file.Fail(line, host + " has a negative height, or lies more than a day away");
        }
        m_model->AddSite(coordinates, height);
    }

    Ptr<SiteLatencyModel> Finish() const
    {
        if (m_model->GetSiteCount() < 2)
        {
            m_file.Fail(0, "has coordinates for fewer than 2 hosts");
        }
        return m_model;
    }

  private:
    const TextFile& m_file;
    Ptr<CoordinateLatencyModel> m_model{CreateObject<CoordinateLatencyModel>()};
    std::size_t m_dimensions{0};
};

Ptr<SiteLatencyModel>
ReadOverSimCoordinates(const TextFile& file, double unit)
{
    boost::property_tree::ptree tree = ReadXml(file);
    auto list = tree.get_child_optional("nodelist");
    if (!list)
    {
        file.Fail(0, "is XML, but not OverSim's <nodelist> of coordinates");
    }
    SiteList sites(file);
    for (const auto& [nodeTag, node] : *list)
    {
        std::vector<double> coordinates;
        for (auto [it, end] = node.equal_range("coord"); it != end; ++it)
        {
            std::optional<double> value = ToNumber(it->second.data());
            if (!value)
            {
                file.Fail(0, "the coordinate " + Quote(it->second.data()) + " is not a number");
            }
            coordinates.push_back(*value * unit);
        }
        if (nodeTag == "node")
        {
            sites.Add(0, coordinates, 0);
        }
    }
    return sites.Finish();
}

/// Whether @p row has the form `id x y ... h height`.
bool
HasHeightMark(const TextRow& row)
{
    return row.cells.size() >= 4 && ToLower(row[row.cells.size() - 2]) == "h" &&
           TextTable::IsNumber(row[1]);
}

bool
NamesAxes(const TextRow& row)
{
    return row.FindColumn({"x"}) && row.FindColumn({"y"});
}

Ptr<SiteLatencyModel>
ReadMarkedCoordinates(TextTable& table, double unit)
{
    table.SkipPreamble(
        [](const TextRow& row) {
            return row.cells.size() > 2 &&
                   (TextTable::IsNumber(row[1]) || TextTable::IsNumber(row[2]));
        },
        "rows of 'id x y h height'");
    SiteList sites(table.GetFile());
    for (TextRow row; table.Next(row);)
    {
        if (row.cells.size() < 4 || ToLower(row[row.cells.size() - 2]) != "h")
        {
            table.GetFile().Fail(row.line, "expected 'id x y h height'");
        }
        std::vector<double> coordinates;
        for (std::size_t column = 1; column + 2 < row.cells.size(); ++column)
        {
            coordinates.push_back(table.GetSeconds(row, column, "the coordinate", unit));
        }
        sites.Add(row.line,
                  coordinates,
                  table.GetSeconds(row, row.cells.size() - 1, "the height", unit));
    }
    return sites.Finish();
}

Ptr<SiteLatencyModel>
ReadNamedCoordinates(TextTable& table, const TextRow& header, double unit)
{
    table.SkipPreamble([&](const TextRow& row) { return row.line > header.line; },
                       "coordinates below the header");
    std::optional<std::size_t> height = header.FindColumn({"height", "h"});
    double heightUnit = height ? table.GetTimeUnit(header, *height, unit) : unit;
    std::vector<std::pair<std::size_t, double>> axes; // The column of each, and its unit.
    for (std::string_view axis : {"x", "y", "z"})
    {
        if (auto column = header.FindColumn({axis}))
        {
            axes.emplace_back(*column, table.GetTimeUnit(header, *column, unit));
        }
    }
    SiteList sites(table.GetFile());
    for (TextRow row; table.Next(row);)
    {
        table.CheckWidth(header, row);
        std::vector<double> coordinates;
        coordinates.reserve(axes.size());
        for (auto [column, itsUnit] : axes)
        {
            coordinates.push_back(table.GetSeconds(row, column, "the coordinate", itsUnit));
        }
        sites.Add(row.line,
                  coordinates,
                  height ? table.GetSeconds(row, *height, "the height", heightUnit) : 0);
    }
    return sites.Finish();
}

Ptr<SiteLatencyModel>
ReadTable(const TextFile& file, double unit)
{
    TextTable table(file);
    TextRow row;
    for (int i = 0; i < 20 && table.Next(row); ++i)
    {
        if (HasHeightMark(row))
        {
            return ReadMarkedCoordinates(table, unit);
        }
        TextRow next;
        TextTable ahead = table;
        // A matrix may have hosts called x and y, but then its rows carry those names too.
        if (NamesAxes(row) && ahead.Next(next) && !HasHeightMark(next) && next[0] != row[1])
        {
            return ReadNamedCoordinates(table, row, unit);
        }
    }
    table.Rewind();
    return ReadLatencyMatrix(table, unit);
}
} // namespace

Ptr<SiteLatencyModel>
ReadLatencyFile(const std::string& path, InputLog& log, const Time& unit)
{
    TextFile file(path, log);
    Ptr<SiteLatencyModel> model = file.IsXml() ? ReadOverSimCoordinates(file, ToSeconds(unit))
                                               : ReadTable(file, ToSeconds(unit));
    std::vector<double> roundTrips = SampleRoundTrips(*model);
    double median = roundTrips[roundTrips.size() / 2];
    if (median < 1e-3 || median > 5)
    {
        file.Note(Concat("the median round trip is ",
                         median * 1e3,
                         " ms; if the file holds ",
                         median > 5 ? "microseconds" : "seconds",
                         ", give that as the latency unit"));
    }
    return model;
}

Ptr<LatencyModel>
ParseLatency(const std::string& text, InputLog& log, const Time& unit)
{
    std::vector<std::string> parts = Split(text, ':');
    if (text == "world")
    {
        return CreateObject<WorldLatencyModel>();
    }
    if (parts[0] != "constant" && parts[0] != "exponential" && parts[0] != "cube")
    {
        return ReadLatencyFile(text, log, unit);
    }
    if (parts.size() != 2)
    {
        throw InputError(
            Concat("write ", parts[0], ":T with a one-way delay T, such as ", parts[0], ":50ms"));
    }
    TimeValue delay(ParsePositiveTime(parts[1]));
    if (parts[0] == "constant")
    {
        return CreateObjectWithAttributes<ConstantLatencyModel>("Delay", delay);
    }
    if (parts[0] == "cube")
    {
        return CreateObjectWithAttributes<CubeLatencyModel>("Side", delay);
    }
    return CreateObjectWithAttributes<ExponentialLatencyModel>("Mean", delay);
}

std::vector<double>
SampleRoundTrips(const SiteLatencyModel& model)
{
    uint64_t sites = model.GetSiteCount();
    std::vector<double> roundTrips;
    auto add = [&](uint32_t a, uint32_t b) { roundTrips.push_back(2 * model.GetSiteDelay(a, b)); };
    if (sites * (sites - 1) <= 4'000'000)
    {
        for (uint32_t a = 0; a < sites; ++a)
        {
            for (uint32_t b = 0; b < a; ++b)
            {
                add(a, b);
                add(b, a);
            }
        }
    }
    else
    {
        Rng rng;
        rng.SetStream(0);
        while (roundTrips.size() < 1'000'000)
        {
            uint32_t a = rng.Below(sites);
            add(a, (a + 1 + rng.Below(sites - 1)) % sites);
        }
    }
    std::sort(roundTrips.begin(), roundTrips.end());
    return roundTrips;
}

} // namespace ns3::overlay
