// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/graph-input.h"

#include "ns3/graph-formats.h"
#include "ns3/graph-generators.h"
#include "ns3/overlay-quantities.h"
#include "ns3/overlay-text-table.h"

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <cstring>

namespace ns3::overlay
{

namespace
{
using boost::algorithm::contains;
using boost::algorithm::ends_with;
using boost::algorithm::starts_with;

/// The first lines that are not comments, in lower case, each after a line end, with no padding.
std::string
GetOpening(const TextFile& file)
{
    std::string opening;
    std::istringstream lines(file.GetText().substr(0, 1 << 16));
    int count = 0;
    for (std::string line; count < 20 && std::getline(lines, line);)
    {
        std::string_view text = Trim(line);
        if (!text.empty() && text[0] != '#' && text[0] != '%')
        {
            opening += "\n" + ToLower(text);
            ++count;
        }
    }
    return opening;
}

/// Whether @p opening has the word "graph" and then a bracket.
bool
OpensGml(std::string_view opening)
{
    for (std::size_t at = 0; (at = opening.find("graph", at)) != std::string_view::npos; ++at)
    {
        if (starts_with(Trim(opening.substr(at + 5)), "["))
        {
            return true;
        }
    }
    return false;
}

GraphOptions::Format
DetectFormat(const TextFile& file, const std::string& path)
{
    std::string name = ToLower(path);
    for (const char* packing : {".gz", ".bz2", ".xz"})
    {
        name.resize(name.size() - (ends_with(name, packing) ? std::strlen(packing) : 0));
    }
    std::string opening = GetOpening(file);
    if (file.IsXml() || starts_with(opening, "\n<?xml") || starts_with(opening, "\n<graphml"))
    {
        return GraphOptions::GRAPHML;
    }
    if (contains(ToLower(file.GetText().substr(0, 1024)), "%matrixmarket"))
    {
        return GraphOptions::MATRIX_MARKET;
    }
    if (contains(opening, "\n*vertices"))
    {
        return GraphOptions::PAJEK;
    }
    if (OpensGml(opening))
    {
        return GraphOptions::GML;
    }
    if (opening.find_first_of("{[") == 1 || (contains(opening, "graph") && contains(opening, "{")))
    {
        file.Fail(
            0,
            "looks like JSON or DOT, which is not read; save it as an edge list or as GraphML");
    }
    if (ends_with(name, ".metis") || IsMetis(file))
    {
        return GraphOptions::METIS;
    }
    if (ends_with(name, ".graph"))
    {
        // Edge lists have this name too, but their rows are all alike.
        TextTable table(file);
        TextRow row;
        table.Next(row);
        table.Next(row);
        for (std::size_t width = row.cells.size(); table.Next(row);)
        {
            if (row.cells.size() != width)
            {
                return GraphOptions::METIS;
            }
        }
    }
    return GraphOptions::EDGE_LIST;
}
} // namespace

Graph
ReadGraph(const std::string& path, InputLog& log, const GraphOptions& options)
{
    GraphBuilder graph(path, options);
    std::string bytes = ReadInputFile(path, log);
    GraphOptions::Format format = options.format;
    if (format == GraphOptions::WOTSAP ||
        (format == GraphOptions::AUTO && starts_with(bytes, "!<arch>\n")))
    {
        ReadWotsap(path, bytes, graph);
        return graph.Build(GraphOptions::WOTSAP, log);
    }
    TextFile file(path, std::move(bytes), log);
    format = format == GraphOptions::AUTO ? DetectFormat(file, path) : format;
    switch (format)
    {
    case GraphOptions::GRAPHML:
        ReadGraphMl(file, graph);
        break;
    case GraphOptions::GML:
        ReadGml(file, graph);
        break;
    case GraphOptions::PAJEK:
        ReadPajek(file, graph);
        break;
    case GraphOptions::METIS:
        ReadMetis(file, graph);
        break;
    case GraphOptions::MATRIX_MARKET:
        ReadMatrixMarket(file, graph);
        break;
    default:
        ReadEdgeList(file, graph, options.format == GraphOptions::EDGE_LIST);
    }
    return graph.Build(format, log);
}

bool
IsGraphModel(const std::string& text)
{
    std::string name = text.substr(0, text.find(':'));
    return name == "scale-free" || name == "kleinberg";
}

Graph
GenerateGraph(const std::string& model, uint32_t nodes, Rng& rng)
{
    std::vector<std::string> parts = Split(model, ':');
    bool isRing = parts[0] == "kleinberg";
    if (!IsGraphModel(model) || parts.size() > (isRing ? 2 : 3))
    {
        throw InputError("write scale-free[:LINKS[:TRIANGLES]] or kleinberg[:LINKS]");
    }
    if (nodes < 2)
    {
        throw InputError("a graph needs at least 2 nodes");
    }
    uint32_t links = isRing ? std::lround(3 * std::log2(nodes)) : 3;
    links = parts.size() > 1 ? ParseCount(parts[1], isRing ? 0 : 1, 1000) : links;
    if (std::size_t{links} * nodes > MAX_GRAPH_EDGES)
    {
        throw InputError(Concat("this takes more than the limit of ", MAX_GRAPH_EDGES, " edges"));
    }
    return isRing ? GenerateKleinbergRing(nodes, links, rng)
                  : GenerateScaleFree(nodes,
                                      links,
                                      parts.size() > 2 ? ParseShare(parts[2]) : 0.6,
                                      rng);
}

} // namespace ns3::overlay
