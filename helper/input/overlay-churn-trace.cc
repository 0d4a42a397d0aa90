// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-churn-trace.h"

#include "ns3/overlay-lookalikes.h"
#include "ns3/overlay-quantities.h"
#include "ns3/overlay-text-table.h"

#include <algorithm>
#include <map>
#include <tuple>
#include <unordered_map>

namespace ns3::overlay
{

namespace
{
using Event = ChurnTrace::Event;

constexpr std::size_t MAX_TRACE_PEERS = 16'000'000;
constexpr double MAX_TRACE_SECONDS = 1e10;
constexpr const char* FORMATS = "rows of 'time node event', or of 'id count start end ...'";

std::optional<Event::Kind>
ToEventKind(const std::string& word)
{
    static const std::map<std::string, Event::Kind> kinds{{"join", Event::JOIN},
                                                          {"up", Event::JOIN},
                                                          {"on", Event::JOIN},
                                                          {"online", Event::JOIN},
                                                          {"1", Event::JOIN},
                                                          {"leave", Event::LEAVE},
                                                          {"down", Event::LEAVE},
                                                          {"off", Event::LEAVE},
                                                          {"offline", Event::LEAVE},
                                                          {"0", Event::LEAVE},
                                                          {"crash", Event::CRASH},
                                                          {"fail", Event::CRASH}};
    auto it = kinds.find(word);
    return it == kinds.end() ? std::nullopt : std::optional(it->second);
}

/**
 * Those of @p events, which are in order of time, that change their peer's state. If a peer both
 * leaves and joins at one time, the rows may be in either order, and its next event tells which.
 */
std::vector<Event>
Alternate(const std::vector<Event>& events, std::size_t peers)
{
    std::vector<bool> online(peers);
    std::vector<double> changed(peers, -1);
    std::unordered_map<uint32_t, Event> ignored; // The latest of each peer.
    std::vector<Event> alternating;
    for (const Event& event : events)
    {
        bool isJoin = event.kind == Event::JOIN;
        if (online[event.peer] != isJoin)
        {
            online[event.peer] = isJoin;
        }
        else if (auto tie = ignored.find(event.peer);
                 tie != ignored.end() && tie->second.time == changed[event.peer] &&
                 (tie->second.kind == Event::JOIN) != isJoin && tie->second.time < event.time)
        {
            alternating.push_back(tie->second);
        }
        else
        {
            ignored[event.peer] = event;
            continue;
        }
        alternating.push_back(event);
        changed[event.peer] = event.time;
    }
    return alternating;
}

class TraceReader
{
  public:
    explicit TraceReader(const TextFile& file)
        : m_file(file),
          m_table(file)
    {
    }

    ChurnTrace Read()
    {
        m_header = m_table.SkipPreamble(IsData, FORMATS);
        auto peer = m_header.FindColumn(
            {"node", "peer", "host", "nodeid", "peerid", "user", "name", "id", "client"});
        auto time = m_header.FindColumn({"time", "timestamp", "t", "seconds"});
        auto event = m_header.FindColumn({"event", "action", "state", "status", "online", "type"});
        auto start = m_header.FindColumn({"start", "begin", "join", "from"});
        auto end = m_header.FindColumn({"end", "stop", "leave", "to"});
        bool isAvailability = !(time && event) &&
                              (m_header.FindColumn({"count", "sessions"}) || !(start && end)) &&
                              LooksLikeAvailability();

        m_units.assign(m_header.cells.size(), 1);
        for (const auto& column : {time, start, end})
        {
            if (column)
            {
                m_units[*column] = m_table.GetTimeUnit(m_header, *column, 1);
            }
        }
        if (!isAvailability && !time && !start && m_header.cells.size() > 2)
        {
            m_units[0] = m_table.GetTimeUnit(m_header, 0, 1);
        }
        // Where a header names only some of the three columns, they must stand in the usual order.
        bool isNamed = peer && ((start && end) || (time && event));
        if (!isAvailability && !isNamed && m_header.cells.size() > 2 &&
            (time.value_or(0) != 0 || peer.value_or(1) != 1 || event.value_or(2) != 2))
        {
            m_file.Fail(m_header.line,
                        "name the columns time, node and event, or node, start and end");
        }

        for (TextRow row; m_table.Next(row);)
        {
            if (isAvailability)
            {
                ReadAvailability(row);
            }
            else if (peer && start && end)
            {
                m_table.CheckWidth(m_header, row);
                AddSession(row, GetPeer(row, *peer), *start, *end);
            }
            else if (peer && time && event)
            {
                if (std::string word = ToLower(row[*event]); word != "put" && word != "get")
                {
                    m_table.CheckWidth(m_header, row);
                }
                ReadEvent(row, *time, *peer, *event);
            }
            else
            {
                ReadEvent(row, 0, 1, 2);
            }
        }
        if (auto warning = WarnOfLookalikes(m_trace.peers))
        {
            m_file.Note(*warning);
        }
        Sort();
        return std::move(m_trace);
    }

  private:
    /// Data has two numbers, or begins with one, or has an event. Counts have under three cells.
    static bool IsData(const TextRow& row)
    {
        auto isEvent = [](const std::string& cell) {
            return ToEventKind(ToLower(cell)).has_value();
        };
        auto times = std::count_if(row.cells.begin(), row.cells.end(), TextTable::IsTime);
        bool hasEvent = std::any_of(row.cells.begin(), row.cells.end(), isEvent);
        if (row.cells.size() < 3)
        {
            return row[1] == "0" || (times == 1 && row.cells.size() == 2 && hasEvent);
        }
        return times >= 2 || TextTable::IsTime(row[0]) || (times == 1 && hasEvent) ||
               ToLower(row[2]) == "join";
    }

    /// Whether most rows have the form `id count start end ...`.
    bool LooksLikeAvailability()
    {
        int votes = 0;
        TextRow row;
        for (int i = 0; i < 100 && m_table.Next(row); ++i)
        {
            votes += row.cells.size() != 3 && TextTable::IsNumber(row[1]) &&
                             (row.cells.size() == 2 || TextTable::IsTime(row[2]))
                         ? 1
                         : -1;
        }
        m_table.Rewind();
        return votes > 0;
    }

    uint32_t GetPeer(const TextRow& row, std::size_t column)
    {
        if (row[column].empty())
        {
            m_file.Fail(row.line, "the node is missing");
        }
        auto [it, isNew] = m_peers.emplace(row[column], m_trace.peers.size());
        if (isNew)
        {
            m_trace.peers.emplace_back(row[column]);
        }
        if (m_trace.peers.size() > MAX_TRACE_PEERS)
        {
            m_file.Fail(row.line,
                        Concat("there are more than the limit of ", MAX_TRACE_PEERS, " peers"));
        }
        return it->second;
    }

    double GetTime(const TextRow& row, std::size_t column) const
    {
        double time = m_table.GetSeconds(row,
                                         column,
                                         "the time",
                                         column < m_units.size() ? m_units[column] : 1);
        if (time < 0 || time > MAX_TRACE_SECONDS)
        {
            m_file.Fail(row.line,
                        "the time " + Quote(row[column]) + " is not from 0 to 1e10 seconds");
        }
        return time;
    }

    void AddSession(const TextRow& row,
                    uint32_t peer,
                    std::size_t startColumn,
                    std::size_t endColumn)
    {
        double start = GetTime(row, startColumn);
        double end = GetTime(row, endColumn);
        if (end < start)
        {
            m_file.Fail(row.line,
                        "a session ends at " + Quote(row[endColumn]) + ", before its start at " +
                            Quote(row[startColumn]));
        }
        m_sessions.push_back({peer, start, end});
    }

    void ReadAvailability(const TextRow& row)
    {
        uint32_t peer = GetPeer(row, 0);
        double count = m_table.GetNumber(row, 1, "the count of sessions");
        if (2 * count != static_cast<double>(row.cells.size()) - 2 || row.cells.size() % 2 != 0)
        {
            m_file.Fail(row.line,
                        Concat("announces ",
                               row[1],
                               " sessions, but has ",
                               row.cells.size() - 2,
                               " times"));
        }
        for (std::size_t column = 2; column < row.cells.size(); column += 2)
        {
            AddSession(row, peer, column, column + 1);
        }
    }

    void ReadEvent(const TextRow& row,
                   std::size_t timeColumn,
                   std::size_t peerColumn,
                   std::size_t eventColumn)
    {
        double time = GetTime(row, timeColumn);
        std::string word = ToLower(row[eventColumn]);
        if (std::optional<Event::Kind> kind = ToEventKind(word))
        {
            m_trace.events.push_back({time, GetPeer(row, peerColumn), *kind});
        }
        else if (word == "put" || word == "get")
        {
            if (row[eventColumn + 1].empty())
            {
                m_file.Fail(row.line, "the key is missing");
            }
            std::string value(row[eventColumn + 2]);
            for (std::size_t column = eventColumn + 3; column < row.cells.size(); ++column)
            {
                value += " " + row.cells[column];
            }
            m_trace.operations.push_back(
                {time, GetPeer(row, peerColumn), word == "put", row.cells[eventColumn + 1], value});
        }
        else
        {
            m_file.Fail(row.line,
                        "the event " + Quote(row[eventColumn]) +
                            " is none of join, leave, crash, put and get");
        }
    }

    /// Put everything in order of time, and make each peer's events alternate.
    void Sort()
    {
        std::sort(m_sessions.begin(), m_sessions.end());
        std::size_t overlaps = 0;
        std::vector<Event>& events = m_trace.events;
        for (auto [peer, start, end] : m_sessions)
        {
            if (!events.empty() && events.back().peer == peer && start < events.back().time)
            {
                events.back().time = std::max(events.back().time, end);
                ++overlaps;
            }
            else
            {
                events.insert(events.end(),
                              {{start, peer, Event::JOIN}, {end, peer, Event::LEAVE}});
            }
        }
        auto isEarlier = [](const auto& a, const auto& b) { return a.time < b.time; };
        std::stable_sort(events.begin(), events.end(), isEarlier);
        std::stable_sort(m_trace.operations.begin(), m_trace.operations.end(), isEarlier);

        std::vector<Event> alternating = Alternate(events, m_trace.peers.size());
        std::stable_sort(alternating.begin(), alternating.end(), isEarlier);
        if (overlaps > 0)
        {
            m_file.Note(
                Concat("merged ", overlaps, " sessions that overlap another of the same peer"));
        }
        if (alternating.size() < events.size())
        {
            m_file.Note(
                Concat("ignored ",
                       events.size() - alternating.size(),
                       " joins of a peer that was online, or departures of one that was not"));
        }
        if (alternating.empty())
        {
            m_file.Fail(0, "no peer ever joins");
        }
        events = std::move(alternating);
    }

    const TextFile& m_file;
    TextTable m_table;
    TextRow m_header;
    std::vector<double> m_units; ///< The seconds in the unit of each column of the header.
    ChurnTrace m_trace;
    std::unordered_map<std::string, uint32_t> m_peers;
    std::vector<std::tuple<uint32_t, double, double>> m_sessions; ///< Peer, start and end.
};
} // namespace

std::size_t
ChurnTrace::CountSessions() const
{
    return std::count_if(events.begin(), events.end(), [](const Event& event) {
        return event.kind == Event::JOIN;
    });
}

std::vector<bool>
ChurnTrace::GetOnline(double time) const
{
    std::vector<bool> online(peers.size());
    for (auto it = events.begin(); it != events.end() && it->time <= time; ++it)
    {
        online[it->peer] = it->kind == Event::JOIN;
    }
    return online;
}

ChurnTrace
ReadChurnTrace(const std::string& path, InputLog& log)
{
    TextFile file(path, log);
    return TraceReader(file).Read();
}

} // namespace ns3::overlay
