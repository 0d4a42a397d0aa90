// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/graph-formats.h"
#include "ns3/overlay-quantities.h"

#include <algorithm>
#include <charconv>

namespace ns3::overlay
{

// Pajek, METIS and Matrix Market: lines of words, and nodes numbered from 1 to a declared count.

namespace
{
/// The lines of a file, split at white space, without those that begin with % or #.
class WordLines
{
  public:
    explicit WordLines(const TextFile& file)
        : m_file(file),
          m_rest(file.GetText())
    {
    }

    /// Read the next line, even if it is blank. @return False at the end.
    bool NextOrBlank()
    {
        while (!m_rest.empty())
        {
            std::string_view line = m_rest.substr(0, m_rest.find('\n'));
            m_rest.remove_prefix(std::min(line.size() + 1, m_rest.size()));
            ++m_line;
            words.clear();
            for (line = Trim(line); !line.empty(); line = Trim(line.substr(words.back().size())))
            {
                words.push_back(line.substr(0, line.find_first_of(" \t")));
            }
            if (words.empty() || words[0].find_first_of("%#") != 0)
            {
                return true;
            }
        }
        words.clear();
        return false;
    }

    bool Next()
    {
        while (NextOrBlank() && words.empty())
        {
        }
        return !words.empty();
    }

    [[noreturn]] void Fail(const std::string& cause) const
    {
        m_file.Fail(m_line, cause);
    }

    uint64_t GetCount(std::size_t index,
                      const char* what,
                      uint64_t low = 0,
                      uint64_t high = UINT32_MAX) const
    {
        if (index >= words.size())
        {
            Fail(Concat(what, " is missing"));
        }
        std::string_view word = words[index];
        uint64_t count = 0;
        auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), count);
        if (error != std::errc() || end != word.data() + word.size() || count < low || count > high)
        {
            Fail(Concat(what, " ", Quote(word), " is not a whole number from ", low, " to ", high));
        }
        return count;
    }

    /// Add the node that a word names, which must be one of @p nodes.
    uint32_t AddNode(GraphBuilder& graph, std::size_t index, uint64_t nodes) const
    {
        return graph.AddNode(std::to_string(GetCount(index, "the node", 1, nodes)));
    }

    std::optional<double> GetWeight(std::size_t index) const
    {
        return index < words.size() ? ToNumber(words[index]) : std::nullopt;
    }

    std::vector<std::string_view> words;

  private:
    const TextFile& m_file;
    std::string_view m_rest;
    std::size_t m_line{0};
};

/// Check a METIS file, and call `add(from, to, weight)` for each edge.
template <typename Add>
void
ScanMetis(const TextFile& file, Add add)
{
    WordLines lines(file);
    lines.Next();
    uint64_t nodes = lines.GetCount(0, "the count of nodes", 1);
    uint64_t edges = lines.GetCount(1, "the count of edges", 1);
    // Three digits say whether nodes have sizes, nodes have weights, and edges have weights.
    uint64_t code = lines.words.size() > 2 ? lines.GetCount(2, "the format code", 0, 111) : 0;
    if (code % 10 > 1 || code / 10 % 10 > 1)
    {
        lines.Fail("the format code may hold only the digits 0 and 1");
    }
    std::size_t nodeWeights =
        lines.words.size() > 3 ? lines.GetCount(3, "the count of weights") : 1;
    std::size_t skip = code / 100 + code / 10 % 10 * nodeWeights;
    std::size_t step = 1 + code % 10;
    std::vector<Graph::Edge> upward;
    std::vector<Graph::Edge> downward;
    for (uint64_t node = 1; lines.NextOrBlank(); ++node)
    {
        if (node > nodes && !lines.words.empty())
        {
            lines.Fail(Concat("there are more rows than the ", nodes, " nodes declared"));
        }
        for (std::size_t i = skip; i < lines.words.size(); i += step)
        {
            uint64_t other = lines.GetCount(i, "the node", 1, nodes);
            (node < other ? upward : downward)
                .emplace_back(std::min(node, other), std::max(node, other));
            if (node < other)
            {
                add(node, other, step > 1 ? lines.GetWeight(i + 1) : std::nullopt);
            }
        }
    }
    std::sort(upward.begin(), upward.end());
    std::sort(downward.begin(), downward.end());
    if (upward.size() != edges || upward != downward)
    {
        file.Fail(
            0,
            Concat("as METIS it declares ",
                   edges,
                   " edges, but does not list so many, each in the rows of both of its nodes"));
    }
}
} // namespace

bool
IsMetis(const TextFile& file)
{
    try
    {
        ScanMetis(file, [](uint64_t, uint64_t, std::optional<double>) {});
        return true;
    }
    catch (const InputError&)
    {
        return false;
    }
}

void
ReadMetis(const TextFile& file, GraphBuilder& graph)
{
    ScanMetis(file, [&](uint64_t a, uint64_t b, std::optional<double> weight) {
        uint32_t from = graph.AddNode(std::to_string(a));
        graph.AddEdge(from, graph.AddNode(std::to_string(b)), false, weight);
    });
}

void
ReadPajek(const TextFile& file, GraphBuilder& graph)
{
    WordLines lines(file);
    std::string section;
    uint64_t nodes = 0;
    uint64_t matrixRow = 0;
    auto endSection = [&] {
        if (section == "*matrix" && matrixRow < nodes)
        {
            lines.Fail(Concat("the matrix must have ", nodes, " rows and columns"));
        }
    };
    while (lines.Next())
    {
        if (lines.words[0][0] == '*')
        {
            endSection();
            section = ToLower(lines.words[0]);
            matrixRow = 0;
            if (nodes > 0 && (section == "*vertices" || section == "*network" ||
                              section == "*partition" || section == "*vector"))
            {
                file.Note("only the first network of the project was read");
                return;
            }
            nodes = section == "*vertices" ? lines.GetCount(1, "the count of nodes", 1) : nodes;
        }
        else if (section == "*vertices")
        {
            lines.AddNode(graph, 0, nodes);
        }
        else if (section == "*edges" || section == "*arcs")
        {
            uint32_t from = lines.AddNode(graph, 0, nodes);
            // The weight is 1 if nothing follows the nodes, or only attributes such as "c Blue".
            bool hasWeight =
                lines.words.size() > 2 && lines.words[2].find_first_of("+-.0123456789") == 0;
            graph.AddEdge(from,
                          lines.AddNode(graph, 1, nodes),
                          section == "*arcs",
                          hasWeight ? lines.GetWeight(2) : 1);
        }
        else if (section == "*edgeslist" || section == "*arcslist")
        {
            uint32_t from = lines.AddNode(graph, 0, nodes);
            for (std::size_t i = 1; i < lines.words.size(); ++i)
            {
                graph.AddEdge(from, lines.AddNode(graph, i, nodes), section == "*arcslist", 1);
            }
        }
        else if (section == "*matrix")
        {
            if (lines.words.size() != nodes || ++matrixRow > nodes)
            {
                lines.Fail(Concat("the matrix must have ", nodes, " rows and columns"));
            }
            uint32_t from = graph.AddNode(std::to_string(matrixRow));
            for (std::size_t i = 0; i < nodes; ++i)
            {
                std::optional<double> weight = lines.GetWeight(i);
                if (!weight)
                {
                    lines.Fail(Quote(lines.words[i]) + " is not a number");
                }
                if (*weight != 0)
                {
                    graph.AddEdge(from, graph.AddNode(std::to_string(i + 1)), true, weight);
                }
            }
        }
        else if (nodes > 0)
        {
            lines.Fail("the section " + Quote(section) +
                       " is not one of Pajek's for nodes or edges");
        }
    }
    endSection();
}

void
ReadMatrixMarket(const TextFile& file, GraphBuilder& graph)
{
    std::string banner = ToLower(file.GetText().substr(0, 1024));
    banner.erase(0, banner.find("%matrixmarket"));
    banner = banner.substr(0, banner.find('\n'));
    if (banner.find("coordinate") == std::string::npos)
    {
        file.Fail(1, "a graph in Matrix Market must be in the coordinate format");
    }
    bool isDirected = banner.find("general") != std::string::npos;
    WordLines lines(file);
    lines.Next();
    uint64_t nodes = lines.GetCount(0, "the count of rows", 1);
    if (lines.GetCount(1, "the count of columns") != nodes)
    {
        lines.Fail("the matrix of a graph must be square");
    }
    uint64_t declared = lines.GetCount(2, "the count of entries");
    uint64_t entries = 0;
    for (; lines.Next(); ++entries)
    {
        uint32_t from = lines.AddNode(graph, 0, nodes);
        graph.AddEdge(from, lines.AddNode(graph, 1, nodes), isDirected, lines.GetWeight(2));
    }
    if (entries != declared)
    {
        file.Fail(0, Concat("declares ", declared, " entries, but holds ", entries));
    }
}

} // namespace ns3::overlay
