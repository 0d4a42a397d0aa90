// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/darknet-peer.h"
#include "ns3/overlay-time.h"

#include <limits>

namespace ns3::overlay
{

// How a DarknetPeer passes queries on, and their answers back.

namespace
{
constexpr uint16_t FREENET_HTL = 18;
constexpr double UNREACHABLE = std::numeric_limits<double>::infinity();

bool
HasVisited(const DarknetQuery& query, uint32_t tag)
{
    uint32_t wanted = boost::endian::native_to_big(tag);
    auto isAt = [&](std::size_t offset) {
        uint32_t other;
        std::memcpy(&other, &query.visited[offset], 4);
        return other == wanted ? 1U : 0U;
    };
    // From the end, where a neighbor most likely is, in blocks that the compiler vectorises.
    std::size_t left = query.visited.size();
    uint32_t hits = 0;
    for (; left >= 64 && hits == 0; left -= 64)
    {
        for (std::size_t i = 0; i < 16; ++i)
        {
            hits |= isAt(left - 64 + 4 * i);
        }
    }
    for (; left > 0 && hits == 0; left -= 4)
    {
        hits |= isAt(left - 4);
    }
    return hits != 0;
}

double
GetAddressDistance(const DarknetAddress& from, const DarknetAddress& target)
{
    double least =
        target.trees.empty() ? GetRingDistance(from.location, target.location) : UNREACHABLE;
    for (std::size_t tree = 0; tree < std::min(from.trees.size(), target.trees.size()); ++tree)
    {
        least = std::min(least, GetTreeDistance(from.trees[tree], target.trees[tree]));
    }
    return least;
}

DarknetQuery
MakeQuery(DarknetQuery::Kind kind, const Id& key)
{
    DarknetQuery query;
    query.kind = kind;
    query.key = key;
    query.target.location = GetKeyLocation(key);
    return query;
}
} // namespace

uint16_t
DarknetPeer::GetTtl() const
{
    return m_ttl > 0 ? m_ttl : m_hasRandomHtl || m_defaultTtl == 0 ? FREENET_HTL : m_defaultTtl;
}

Time
DarknetPeer::GetQueryTimeout() const
{
    return m_queryTimeout.IsZero() ? FromSeconds(60 + 0.25 * GetTtl()) : m_queryTimeout;
}

const DarknetStrategy&
DarknetPeer::GetStrategy() const
{
    static const GreedyStrategy greedy;
    static const D2DfsStrategy d2dfs;
    static const D3DfsStrategy d3dfs;
    static const DarknetStrategy* const builtIn[] = {&greedy, &d2dfs, &d3dfs};
    return m_strategy ? *m_strategy : *builtIn[m_routing];
}

void
DarknetPeer::Route(const Id& target, const DarknetAddress& address, ResultCallback onEnd)
{
    DarknetQuery query = MakeQuery(DarknetQuery::ROUTE, target);
    query.target = address;
    Begin(std::move(query), std::move(onEnd));
}

void
DarknetPeer::Insert(const Id& key, std::string value, ResultCallback onEnd)
{
    NS_ABORT_MSG_IF(value.size() > DarknetQuery::MAX_VALUE, "A darknet's value has at most 16 KiB");
    DarknetQuery query = MakeQuery(DarknetQuery::INSERT, key);
    query.value = std::move(value);
    Begin(std::move(query), std::move(onEnd));
}

void
DarknetPeer::Fetch(const Id& key, ResultCallback onEnd)
{
    Begin(MakeQuery(DarknetQuery::FETCH, key), std::move(onEnd));
}

void
DarknetPeer::Begin(DarknetQuery query, ResultCallback onEnd)
{
    if (IsRemote())
    {
        return;
    }
    query.id = DrawDarknetId(GetRng());
    query.ttl = GetTtl();
    Operation& operation = m_operations[query.id];
    operation.result.kind = static_cast<DarknetQuery::Kind>(query.kind);
    operation.result.key = query.key;
    operation.result.start = Simulator::Now();
    operation.onEnd = std::move(onEnd);
    m_startTrace(this, query);
    if (!IsOnline())
    {
        End({query.id, DarknetAnswer::ABANDONED, 0, {}, {}});
        return;
    }
    After(GetQueryTimeout(),
          [this, id = query.id] { End({id, DarknetAnswer::TIMED_OUT, 0, {}, {}}); });
    Admit(NO_LINK, std::move(query));
}

void
DarknetPeer::OnQuery(uint32_t link, DarknetQuery query)
{
    Visit* visit = m_visits.Find(query.id);
    if (visit ? visit->isOver || query.hops <= visit->hops : query.move != DarknetQuery::FORWARD)
    {
        return; // It was sent again, or we have forgotten where it came from.
    }
    bool isNew = !visit;
    bool isLoop = visit && query.move == DarknetQuery::FORWARD;
    if (visit)
    {
        visit->hops = query.hops;
        if (!isLoop)
        {
            visit->tried.push_back(link);
        }
    }
    if (query.kind == DarknetQuery::ROUTE)
    {
        m_load.visits += isNew ? 1 : 0;
        m_load.loops += isLoop ? 1 : 0;
        m_load.stepsBack += query.move == DarknetQuery::BACK ? 1 : 0;
    }
    m_links[link].lastUsed = Simulator::Now();
    m_hopTrace(this, query);
    if (!IsOnline())
    {
        return;
    }
    if (isNew)
    {
        Admit(link, std::move(query));
    }
    else if (isLoop)
    {
        Hop(link, DarknetQuery::REJECT, std::move(query));
    }
    else
    {
        Advance(std::move(query));
    }
}

void
DarknetPeer::Admit(uint32_t predecessor, DarknetQuery query)
{
    m_visits.Add(query.id, GetQueryTimeout(), {predecessor, query.hops, false, {}});
    DarknetAnswer answer{query.id, DarknetAnswer::FOUND, query.hops, {}, {}};
    auto verdict = query.kind == DarknetQuery::ROUTE && query.key == GetId()
                       ? DarknetService::ANSWER
                       : DarknetService::PASS_ON;
    for (std::size_t i = 0; verdict == DarknetService::PASS_ON && i < m_darknetServices.size(); ++i)
    {
        verdict = m_darknetServices[i]->OnQuery(query, answer);
    }
    if (verdict == DarknetService::ANSWER)
    {
        PassBack(NO_LINK, std::move(answer));
    }
    else if (verdict == DarknetService::PASS_ON)
    {
        if (m_loops == CARRIED)
        {
            std::array<uint8_t, 4> tag;
            boost::endian::store_big_u32(tag.data(), GetDarknetTag(GetId()));
            query.visited.insert(query.visited.end(), tag.begin(), tag.end());
        }
        Advance(std::move(query));
    }
}

void
DarknetPeer::Advance(DarknetQuery query)
{
    const Visit* visit = m_visits.Find(query.id);
    if (!visit || visit->isOver)
    {
        return;
    }
    if (uint32_t link = ChooseLink(query, *visit); link != NO_LINK)
    {
        Hop(link, DarknetQuery::FORWARD, std::move(query));
    }
    else if (visit->predecessor != NO_LINK && GetStrategy().Backtracks())
    {
        Hop(visit->predecessor, DarknetQuery::BACK, std::move(query));
    }
    else
    {
        Fail(query, DarknetAnswer::DEAD_END);
    }
}

uint32_t
DarknetPeer::ChooseLink(const DarknetQuery& query, const Visit& visit) const
{
    const DarknetStrategy& strategy = GetStrategy();
    const DarknetAddress& target = query.target;
    double limit = strategy.Backtracks() ? UNREACHABLE : GetAddressDistance(m_address, target);
    uint32_t best = NO_LINK;
    double leastCost = UNREACHABLE;
    auto consider = [&](uint32_t link, const DarknetNeighbor& peer, double distance) {
        double cost = strategy.GetCost(distance, peer.degree);
        if (cost < leastCost && distance < limit && link != visit.predecessor &&
            std::find(visit.tried.begin(), visit.tried.end(), link) == visit.tried.end() &&
            !HasVisited(query, peer.tag))
        {
            best = link;
            leastCost = cost;
        }
    };
    bool isOnRing = target.trees.empty();
    for (uint32_t link = 0, count = m_links.GetCount(); link < count; ++link)
    {
        const DarknetNeighbor& peer = m_links.GetNeighbor(link);
        if (peer.degree > 0)
        {
            consider(link,
                     peer,
                     isOnRing ? GetRingDistance(peer.location, target.location)
                              : m_links.GetTreeDistance(link, target));
        }
    }
    // Friends of friends come second, so that in a tie the direct link wins.
    uint32_t ownTag = GetDarknetTag(GetId());
    uint32_t predecessorTag = m_looksAhead && visit.predecessor != NO_LINK
                                  ? m_links.GetNeighbor(visit.predecessor).tag
                                  : ownTag;
    for (uint32_t link = 0; m_looksAhead && isOnRing && link < m_links.GetCount(); ++link)
    {
        if (!m_links[link].details || HasVisited(query, m_links.GetNeighbor(link).tag))
        {
            continue;
        }
        for (const DarknetNeighbor& peer : m_links[link].details->friends)
        {
            if (peer.tag != ownTag && peer.tag != predecessorTag)
            {
                consider(link, peer, GetRingDistance(peer.location, target.location));
            }
        }
    }
    return best;
}

void
DarknetPeer::Hop(uint32_t link, DarknetQuery::Move move, DarknetQuery query)
{
    if (query.ttl == 0 || query.hops == DarknetQuery::MAX_HOPS)
    {
        Fail(query, DarknetAnswer::TTL_EXPIRED);
        return;
    }
    bool keepsTtl =
        m_hasRandomHtl &&
        (query.ttl == GetTtl() ? !m_lowersHighestHtl : query.ttl == 1 && !m_lowersLowestHtl);
    uint16_t ttl = query.ttl;
    query.ttl -= keepsTtl ? 0 : 1;
    query.move = move;
    ++query.hops;
    m_links[link].lastUsed = Simulator::Now();
    if (!m_acknowledgesHops)
    {
        Send(m_links[link].contact.endpoint, query);
        return;
    }
    DarknetQuery sent = query;
    Tell(link,
         std::move(sent),
         Purpose::OPERATION,
         [this, link, ttl, query = std::move(query)](bool isAcknowledged) mutable {
             if (isAcknowledged)
             {
                 return;
             }
             m_load.timeouts += query.kind == DarknetQuery::ROUTE ? 1 : 0;
             // If the query has been back since, only the acknowledgements were lost.
             Visit* visit = m_visits.Find(query.id);
             if (visit && visit->hops < query.hops && query.move == DarknetQuery::FORWARD)
             {
                 visit->tried.push_back(link);
                 query.ttl = ttl;
                 --query.hops;
                 Advance(std::move(query));
             }
         });
}

void
DarknetPeer::Fail(const DarknetQuery& query, DarknetAnswer::Status status)
{
    if (m_reportsFailures || query.kind == DarknetQuery::INSERT || m_operations.count(query.id) > 0)
    {
        PassBack(NO_LINK, {query.id, status, query.hops, {}, {}});
    }
}

void
DarknetPeer::PassBack(uint32_t link, DarknetAnswer answer)
{
    Visit* visit = m_visits.Find(answer.id);
    if (!visit || std::exchange(visit->isOver, true))
    {
        return;
    }
    uint32_t predecessor = visit->predecessor;
    for (DarknetService* service : m_darknetServices)
    {
        service->OnQueryAnswer(answer, link);
    }
    if (predecessor == NO_LINK)
    {
        End(answer);
    }
    else if (IsOnline() && m_acknowledgesHops)
    {
        Tell(predecessor, std::move(answer), Purpose::OPERATION, [](bool /* isAcknowledged */) {});
    }
    else if (IsOnline())
    {
        Send(m_links[predecessor].contact.endpoint, answer);
    }
}

void
DarknetPeer::End(const DarknetAnswer& answer)
{
    auto ended = m_operations.extract(answer.id);
    if (!ended)
    {
        return;
    }
    auto& [result, onEnd] = ended.mapped();
    result.status = static_cast<DarknetAnswer::Status>(answer.status);
    result.hops = answer.hops;
    result.value = answer.item ? answer.item->value : "";
    m_endTrace(this, result);
    if (onEnd)
    {
        onEnd(result);
    }
}

} // namespace ns3::overlay
