// SPDX-License-Identifier: GPL-2.0-only

#include "darknet-test-network.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/darknet-attackers.h"
#include "ns3/darknet-opennet.h"
#include "ns3/darknet-store.h"
#include "ns3/darknet-swapper.h"
#include "ns3/darknet-tree.h"
#include "ns3/darknet-workload.h"
#include "ns3/double.h"
#include "ns3/graph-generators.h"
#include "ns3/overlay-churn-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <fstream>

namespace ns3::overlay::test
{
namespace
{

Suite g_routing("darknet-routing");

/**
 * From 0 to 5. The triangle 1-2-3 lies close to the target, but only the hub 4 leads there.
 *
 *     2 (0.45) - 1 (0.40) - 0 (0.10) - 4 (0.35) - 5 (0.50)
 *        \       /                     | \ \
 *         3 (0.48)              6 (0.90) 7 (0.80) 8 (0.85)
 */
struct Trap : Darknet
{
    Trap(const char* routing, const char* loops = "carried")
        : Darknet({9, {{0, 1}, {1, 2}, {2, 3}, {3, 1}, {0, 4}, {4, 5}, {4, 6}, {4, 7}, {4, 8}}})
    {
        helper.SetLocations({0.10, 0.40, 0.45, 0.48, 0.35, 0.50, 0.90, 0.80, 0.85});
        helper.SetAttribute("Routing", StringValue(routing));
        helper.SetAttribute("Loops", StringValue(loops));
        helper.SetAttribute("Ttl", UintegerValue(20));
    }

    void Start(bool greet = false)
    {
        Install(greet);
        for (uint32_t node = 0; node < 9; ++node)
        {
            (*this)[node].TraceConnectWithoutContext(
                "Hop",
                MakeSink<Ptr<DarknetPeer>, const DarknetQuery&>(
                    [this, node](Ptr<DarknetPeer>, const DarknetQuery& query) {
                        hops += Concat("><!"[query.move], node);
                    }));
        }
        RunFor(Minutes(1));
    }

    std::string hops; ///< ">" forward, "<" back, "!" rejected.
};

OVERLAY_TEST(g_routing, HandWorked, "routes take the hops that were worked out by hand")
{
    struct Row
    {
        const char* routing;
        const char* loops;
        std::string hops;
        DarknetAnswer::Status status;
    };

    // D3-DFS at node 0: 0.15 / 5 for the hub is less than 0.10 / 3 for node 1.
    for (const Row& row :
         std::vector<Row>{{"greedy", "carried", ">1>3", DarknetAnswer::DEAD_END},
                          {"d2dfs", "carried", ">1>3>2<3<1<0>4>5", DarknetAnswer::FOUND},
                          {"d2dfs", "rejected", ">1>3>2>1!2<3<1>2!1<0>4>5", DarknetAnswer::FOUND},
                          {"d3dfs", "carried", ">4>5", DarknetAnswer::FOUND}})
    {
        for (bool greet : {false, true})
        {
            Restart();
            SetContext(Concat(row.routing, " ", row.loops, " ", greet));
            Trap trap(row.routing, row.loops);
            trap.Start(greet);
            DarknetResult result = trap.Route(0, 5);
            EXPECT_EQ(trap.hops, row.hops);
            EXPECT_EQ(result.status, row.status);
            EXPECT_EQ(result.hops, row.hops.size() / 2);
            uint32_t back = 0;
            uint32_t loops = 0;
            for (uint32_t node = 0; node < 9; ++node)
            {
                back += trap[node].GetLoad().stepsBack;
                loops += trap[node].GetLoad().loops;
            }
            EXPECT_EQ(back, std::count(row.hops.begin(), row.hops.end(), '<'));
            EXPECT_EQ(loops, std::count(row.hops.begin(), row.hops.end(), '!'));
        }
    }
}

OVERLAY_TEST(g_routing, Ttl, "a route of 8 hops needs a TTL of 8")
{
    for (uint32_t ttl : {7, 8})
    {
        Restart();
        Trap trap("d2dfs");
        trap.helper.SetAttribute("Ttl", UintegerValue(ttl));
        trap.Start();
        DarknetResult result = trap.Route(0, 5);
        EXPECT_EQ(result.status, ttl == 8 ? DarknetAnswer::FOUND : DarknetAnswer::TTL_EXPIRED);
        EXPECT_EQ(result.hops, ttl);
    }
    auto peer = CreateObject<DarknetPeer>();
    peer->SetExpectedSize(48983);
    EXPECT_EQ(peer->GetTtl(), 243);
}

OVERLAY_TEST(g_routing, RandomHtl, "Freenet's count lasts 1 + 3 hops longer on average")
{
    // 18 takes 2 hops to fall, 17 to 2 one each, and 1 takes 4.
    Darknet ring(MakeLine(2000, true));
    ring.helper.SetAttribute("RandomHtl", BooleanValue(true));
    ring.Install();
    RunFor(Seconds(1));
    double hops = 0;
    for (uint32_t node = 0; node < 2000; node += 2)
    {
        ring[node].Route(Id(), {}, [&](const DarknetResult& result) { hops += result.hops; });
    }
    RunFor(Seconds(10));
    EXPECT_NEAR(hops / 1000, 22, 0.7);
}

OVERLAY_TEST(g_routing, LookAhead, "looking ahead sees the target behind the hub")
{
    Trap trap("d2dfs");
    trap.helper.SetAttribute("LookAhead", BooleanValue(true));
    trap.Start();
    trap.Route(0, 5);
    EXPECT_EQ(trap.hops, ">4>5");
}

OVERLAY_TEST(g_routing, OwnStrategy, "a user's strategy chooses the hops")
{
    struct Farthest : DarknetStrategy
    {
        double GetCost(double distance, uint32_t /* degree */) const override
        {
            return -distance;
        }
    };

    Trap trap("greedy");
    trap.helper.SetStrategy(std::make_shared<Farthest>());
    trap.Start();
    trap.Route(0, 5);
    EXPECT_EQ(trap.hops, ">4>6<4>8<4>7<4>5");
}

OVERLAY_TEST(g_routing,
             DeadFriend,
             "a dead friend costs one timeout, and is used again on its return")
{
    Trap trap("d2dfs");
    trap.Start();
    trap[1].Crash();
    EXPECT_EQ(trap[0].GetLinks().GetDegree(), 2); // Nothing has told it.
    EXPECT_EQ(trap.Route(0, 5).hops, 2);
    RunFor(Seconds(30));
    EXPECT_EQ(trap.Route(0, 5).hops, 2);
    EXPECT_EQ(trap[0].GetLoad().timeouts, 1);
    trap[1].Join();
    RunFor(Seconds(1));
    EXPECT_EQ(trap.Route(0, 5).hops, 8);
}

OVERLAY_TEST(g_routing, Presence, "goodbyes and missed keep-alives change what friends know")
{
    Trap trap("d3dfs");
    trap.Start();
    auto getHubDegree = [&] {
        return trap[0].GetLinks().GetNeighbor(trap[0].GetLinks().Find(trap[4].GetId())).degree;
    };
    EXPECT_EQ(getHubDegree(), 5);
    trap[6].Leave();
    trap[7].Crash();
    RunFor(Seconds(20));
    EXPECT_EQ(getHubDegree(), 4);
    RunFor(Minutes(25));
    EXPECT_EQ(getHubDegree(), 3);
}

OVERLAY_TEST(g_routing, Loss, "lost packets change neither the way nor the result")
{
    Trap trap("d2dfs", "rejected");
    trap.network.underlay.SetLoss(0.1);
    trap.helper.SetAttribute("Attempts", UintegerValue(8));
    trap.Start();
    for (int i = 0; i < 50; ++i)
    {
        trap.hops.clear();
        EXPECT_EQ(trap.Route(0, 5).status, DarknetAnswer::FOUND);
        EXPECT_EQ(trap.hops, ">1>3>2>1!2<3<1>2!1<0>4>5");
    }
    EXPECT_GE(trap.helper.GetMembership()->GetTraffic().resends, 100);
}

OVERLAY_TEST(g_routing, EndsOnce, "a query ends once if it is dropped, or its origin goes down")
{
    Trap trap("d3dfs");
    trap.Start();
    trap[4].AddService(CreateObject<DroppingAttacker>());
    std::string ends;
    auto route = [&] {
        trap[0].Route(trap[5].GetId(), trap[5].GetAddress(), [&](const DarknetResult& result) {
            ends += std::to_string(result.status);
        });
    };
    route();
    RunFor(Minutes(2));
    EXPECT_EQ(trap.hops, ">4");
    route();
    trap[0].Crash();
    route();
    RunFor(Minutes(2));
    EXPECT_EQ(ends, "344");
}

OVERLAY_TEST(g_routing, Strangers, "a stranger's query and a friend's bad location are dropped")
{
    Trap trap("d3dfs");
    trap.Start();
    int strangers = 0;
    trap[5].TraceConnectWithoutContext("Stranger", MakeSink<const Envelope&>([&](const Envelope&) {
                                           ++strangers;
                                       }));
    DarknetQuery query;
    query.ttl = query.hops = 5;
    trap[0].Send(trap[5].GetContact().endpoint, query);
    DarknetStatus status = trap[4].MakeStatus();
    status.location = std::nan("");
    trap[4].Send(trap[5].GetContact().endpoint, status);
    RunFor(Seconds(1));
    EXPECT_EQ(strangers, 1);
    EXPECT_EQ(trap.hops, "");
    EXPECT_EQ(trap.helper.GetMembership()->GetTraffic().malformed, 1);
    EXPECT_EQ(trap[5].GetLinks().GetNeighbor(0).location, 0.35);
}

/// The source and the destination of each IPv4 packet in a capture of raw IP.
std::vector<std::pair<Endpoint, Endpoint>>
ReadCapture(const std::string& path)
{
    std::ifstream in(path, std::ios::binary);
    std::vector<uint8_t> bytes(std::istreambuf_iterator<char>(in), {});
    std::vector<std::pair<Endpoint, Endpoint>> packets;
    for (std::size_t at = 24; at + 36 <= bytes.size();
         at += 16 + boost::endian::load_little_u32(&bytes[at + 8]))
    {
        packets.emplace_back(Endpoint(Ipv4Address::Deserialize(&bytes[at + 28]), 7400),
                             Endpoint(Ipv4Address::Deserialize(&bytes[at + 32]), 7400));
    }
    return packets;
}

OVERLAY_TEST(g_routing, Wire, "on the wire, only opennet peers exchange packets with strangers")
{
    for (uint32_t opennet : {0, 20})
    {
        Restart();
        Rng rng;
        rng.SetStream(1);
        Graph graph = GenerateScaleFree(60, 2, 0.3, rng);
        std::string path = WriteFile("wire.pcap", "");
        std::map<Endpoint, uint32_t> nodes;
        {
            Config::SetDefault("ns3::overlay::DarknetSwapper::Interval", StringValue("1min"));
            Darknet darknet(graph);
            darknet.network.underlay.SetLoss(0.02);
            ChurnHelper churn;
            churn.SetModel(
                {PeriodModel::Exponential(Minutes(10)), PeriodModel::Exponential(Minutes(1))});
            churn.SetGraceful(0.5);
            churn.AssignStreams(2);
            churn.Install(darknet.Install(true));
            darknet.network.underlay.EnablePcap(path);
            darknet.AddService<DarknetSwapper>();
            darknet.AddService<DarknetStore>();
            for (uint32_t node = 0; node < 60; ++node)
            {
                nodes[darknet[node].GetContact().endpoint] = node;
                if (node >= 60 - opennet)
                {
                    darknet[node].AddService(CreateObject<DarknetOpennet>());
                }
            }
            DarknetWorkload workload(darknet.helper);
            workload.AssignStreams(10);
            workload.ScheduleRoutes(200, Seconds(10), Minutes(2));
            workload.ScheduleInserts(10, 100, Seconds(10), Minutes(1));
            workload.ScheduleFetches(50, Seconds(70), Minutes(1));
            RunFor(Minutes(4));
            EXPECT_EQ(workload.GetProgress(), 1.0);
            Restart();
        }
        auto packets = ReadCapture(path);
        EXPECT_GE(packets.size(), 10000);
        int betweenStrangers = 0;
        for (const auto& [from, to] : packets)
        {
            if (!graph.HasEdge(nodes.at(from), nodes.at(to)))
            {
                ++betweenStrangers;
                EXPECT_GE(std::min(nodes[from], nodes[to]), 60 - opennet);
            }
        }
        EXPECT_EQ(betweenStrangers > 0, opennet > 0);
    }
}

OVERLAY_TEST(g_routing, Folding, "path folding shortens a route, within the limit on strangers")
{
    Config::SetDefault("ns3::overlay::DarknetOpennet::FoldChance", DoubleValue(1));
    Config::SetDefault("ns3::overlay::DarknetOpennet::MaxStrangers", UintegerValue(1));
    Darknet line(MakeLine(6));
    line.helper.SetLocations({0.0, 0.1, 0.2, 0.3, 0.4, 0.45});
    line.Install();
    line.helper.AddService(ObjectFactory("ns3::overlay::DarknetOpennet"), {0, 2, 5});
    RunFor(Seconds(1));
    // 2 links to 5, and has no room left for 0.
    EXPECT_EQ(line.Route(0, 5).hops, 5);
    RunFor(Seconds(1));
    EXPECT_EQ(line.Route(0, 5).hops, 3);
    // Once that link is idle, it gives way.
    RunFor(Minutes(2));
    EXPECT_EQ(line.Route(0, 2).hops, 2);
    RunFor(Seconds(1));
    EXPECT_EQ(line.Route(0, 2).hops, 1);
    EXPECT_EQ(line[5].GetLinks().GetDegree(), 1);
}

OVERLAY_TEST(g_routing,
             Storage,
             "values are stored at sinks, cached on the way, evicted and stranded")
{
    Config::SetDefault("ns3::overlay::DarknetStore::MaxStoredValues", UintegerValue(2));
    Config::SetDefault("ns3::overlay::DarknetStore::MaxCachedValues", UintegerValue(1));
    Trap trap("greedy");
    trap.Start();
    trap.AddService<DarknetStore>();
    auto getStore = [&](uint32_t node) { return trap[node].GetService<DarknetStore>(); };
    auto insert = [&](uint32_t thousandths) {
        return Darknet::Await([&](auto onEnd) {
            trap[0].Insert(Id::Fraction(thousandths, 1000), Concat(thousandths), onEnd);
        });
    };
    auto fetch = [&](uint32_t thousandths) {
        return Darknet::Await(
            [&](auto onEnd) { trap[0].Fetch(Id::Fraction(thousandths, 1000), onEnd); });
    };
    EXPECT_EQ(insert(481).hops, 2); // By 1 to 3.
    insert(482);
    EXPECT_EQ(getStore(3)->GetStored().size(), 2);
    EXPECT_EQ(getStore(1)->GetStored().size(), 0);
    EXPECT_EQ(getStore(1)->GetCached().size(), 1);
    DarknetResult first = fetch(481);
    EXPECT_EQ(first.value, "481");
    EXPECT_EQ(first.hops, 2);
    EXPECT_EQ(fetch(481).hops, 0);
    insert(483); // 482 is now the least recently used.
    EXPECT_EQ(fetch(482).status, DarknetAnswer::DEAD_END);
    trap[3].SetLocation(0.9);
    RunFor(Seconds(1));
    EXPECT_TRUE(!getStore(3)->IsSink(Id::Fraction(481, 1000)));
    EXPECT_EQ(fetch(481).status, DarknetAnswer::DEAD_END);
    trap[3].Crash();
    EXPECT_EQ(getStore(3)->GetStored().size(), 0);
}

OVERLAY_TEST(g_routing, Pairs, "routes are drawn evenly from the pairs that are still connected")
{
    // Without node 2 there are 2 pairs on the left and 12 on the right.
    Darknet line(MakeLine(7));
    line.Install();
    DarknetWorkload workload(line.helper);
    workload.AssignStreams(1);
    RunFor(Seconds(1));
    line[2].Leave();
    double onLeft = 0;
    int found = 0;
    for (uint32_t node = 0; node < 7; ++node)
    {
        line[node].TraceConnectWithoutContext(
            "QueryEnd",
            MakeSink<Ptr<DarknetPeer>, const DarknetResult&>(
                [&, node](Ptr<DarknetPeer>, const DarknetResult& result) {
                    onLeft += node < 2 ? 1 : 0;
                    found += result.status == DarknetAnswer::FOUND && result.hops > 0 ? 1 : 0;
                }));
    }
    workload.ScheduleRoutes(4000, Seconds(2), Seconds(100));
    RunFor(Seconds(110));
    EXPECT_EQ(found, 4000);
    EXPECT_NEAR(onLeft / 4000, 1.0 / 7, 0.02);
    EXPECT_EQ(workload.GetLargestComponent(), 4);
}

OVERLAY_TEST(g_routing, Memory, "a relay remembers for as long as it was asked to")
{
    RelayMemory<int> memory;
    for (int i = 0; i < 300; ++i)
    {
        memory.Add(uint64_t{64} * i, Seconds(20), i); // All in one place of a small table.
        RunFor(Seconds(1));
        const int* recent = memory.Find(uint64_t{64} * std::max(i - 19, 0));
        EXPECT_TRUE(recent && *recent == std::max(i - 19, 0));
        EXPECT_TRUE(i < 22 || !memory.Find(uint64_t{64} * (i - 22)));
    }
}

OVERLAY_TEST(g_routing, SilenceIsFree, "a hop to a dead friend costs no TTL")
{
    Trap trap("d2dfs");
    trap.helper.SetAttribute("Ttl", UintegerValue(2));
    trap.Start();
    trap[1].Crash();
    EXPECT_EQ(trap.Route(0, 5).status, DarknetAnswer::FOUND);
}

OVERLAY_TEST(g_routing, LateStatus, "a status that was overtaken is ignored")
{
    Trap trap("d3dfs");
    trap.Start();
    DarknetStatus late = trap[4].MakeStatus();
    trap[4].SetLocation(0.7);
    RunFor(Seconds(1));
    trap[4].Send(trap[5].GetContact().endpoint, late);
    RunFor(Seconds(1));
    EXPECT_EQ(trap[5].GetLinks().GetNeighbor(0).location, 0.7);
}

OVERLAY_TEST(g_routing, ConfigPaths, "Config paths reach a peer's services")
{
    Trap trap("d3dfs");
    trap.Start();
    trap.AddService<DarknetStore>();
    EXPECT_EQ(Config::LookupMatches("/NodeList/*/ApplicationList/*/$ns3::overlay::Peer/Services/*/"
                                    "$ns3::overlay::DarknetStore")
                  .GetN(),
              9);
}

OVERLAY_TEST(g_routing,
             NoFork,
             "a hop that is never acknowledged is not given up if the query has been back")
{
    Trap trap("d2dfs");
    trap.Start();
    trap[4].AddService(CreateObject<DroppingAttacker>());
    trap.network.LoseAcknowledgements(1);
    int sentToHub = 0;
    trap[0].TraceConnectWithoutContext(
        "Tx",
        MakeSink<const Envelope&, const Endpoint&, uint32_t>(
            [&](const Envelope& envelope, const Endpoint& to, uint32_t) {
                sentToHub +=
                    envelope.type == DarknetQuery::TYPE && to == trap[4].GetContact().endpoint ? 1
                                                                                               : 0;
            }));
    EXPECT_EQ(trap.Route(0, 5).status, DarknetAnswer::TIMED_OUT);
    EXPECT_EQ(trap[0].GetLoad().timeouts, 1);
    EXPECT_EQ(sentToHub, 1);
}

} // namespace
} // namespace ns3::overlay::test
