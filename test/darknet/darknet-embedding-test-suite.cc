// SPDX-License-Identifier: GPL-2.0-only

#include "darknet-test-network.h"

#include "ns3/config.h"
#include "ns3/darknet-attackers.h"
#include "ns3/darknet-embedding.h"
#include "ns3/darknet-resampler.h"
#include "ns3/darknet-swapper.h"
#include "ns3/darknet-tree.h"
#include "ns3/graph-generators.h"
#include "ns3/overlay-churn-helper.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <numeric>
#include <set>

namespace ns3::overlay::test
{
namespace
{

Suite g_embedding("darknet-embedding");

Rng
MakeFixedRng()
{
    Rng rng;
    rng.SetStream(7);
    return rng;
}

auto
MakeSide(double location, const std::vector<double>& friends)
{
    return SwapSide{location, friends.size(), [&friends](std::size_t i) { return friends[i]; }};
}

std::vector<double>
Sort(std::vector<double> values)
{
    std::sort(values.begin(), values.end());
    return values;
}

OVERLAY_TEST(g_embedding, Rule, "a swap is accepted with the chance before over after")
{
    // Before 0.1 * 0.2 * 0.1, after 0.3 * 0.4 * 0.5: 1/30. The two are friends, which must not
    // count.
    std::vector<double> ofA{0.2, 0.9, 0.5};
    std::vector<double> ofB{0.6, 0.1};
    EXPECT_TRUE(AcceptsSwap(MakeSide(0.1, ofA), MakeSide(0.5, ofB), 0.0333));
    EXPECT_TRUE(!AcceptsSwap(MakeSide(0.1, ofA), MakeSide(0.5, ofB), 0.0334));
    std::swap(ofA.back(), ofB.back());
    EXPECT_TRUE(AcceptsSwap(MakeSide(0.5, ofA), MakeSide(0.1, ofB), 0.9999));

    // Both products are about 10^-2655, and their ratio is 0.999^885 = 0.4125.
    std::vector<double> ofHub(885, 0.5);
    std::vector<double> none;
    EXPECT_TRUE(AcceptsSwap(MakeSide(0.500999, ofHub), MakeSide(0.499, none), 0.412));
    EXPECT_TRUE(!AcceptsSwap(MakeSide(0.500999, ofHub), MakeSide(0.499, none), 0.413));
    EXPECT_TRUE(!AcceptsSwap(MakeSide(0.501, ofHub), MakeSide(0.1, none), 1e-15));
    EXPECT_TRUE(AcceptsSwap(MakeSide(0.1, ofHub), MakeSide(0.501, none), 0.9999));

    // LMC: from 0.1 * 0.2 to 0.3 * 0.4 is 1/6, and nothing may come too close.
    ofA.pop_back();
    EXPECT_TRUE(AcceptsResampling(MakeSide(0.1, ofA), 0.5, 0.01, 0.166));
    EXPECT_TRUE(!AcceptsResampling(MakeSide(0.1, ofA), 0.5, 0.01, 0.167));
    EXPECT_TRUE(!AcceptsResampling(MakeSide(0.1, ofA), 0.205, 0.01, 0));
}

OVERLAY_TEST(g_embedding, Stationary, "swapping in advance samples Kleinberg's likelihood")
{
    Graph graph(5, {{0, 1}, {1, 2}, {2, 0}, {2, 3}, {3, 4}});
    std::vector<double> locations{0.0, 0.03, 0.1, 0.4, 0.7};
    std::map<double, double> expected; // The chance that node 2 is at each location.
    double total = 0;
    do
    {
        double weight = 1;
        for (auto [a, b] : graph.GetEdges())
        {
            weight /= GetRingDistance(locations[a], locations[b]);
        }
        expected[locations[2]] += weight;
        total += weight;
    } while (std::next_permutation(locations.begin(), locations.end()));
    Rng rng = MakeFixedRng();
    std::map<double, double> seen;
    for (int i = 0; i < 10000; ++i)
    {
        SwapInAdvance(graph, locations, 20, 0, rng);
        seen[locations[2]] += 1.0 / 10000;
    }
    EXPECT_EQ(seen.size(), 5);
    for (auto [location, weight] : expected)
    {
        EXPECT_NEAR(seen[location], weight / total, 0.02);
    }
}

OVERLAY_TEST(g_embedding,
             Measures,
             "local contacts, bunching and duplicates are counted round the circle")
{
    // The order is 0 1 3 2 4: the edges 0-1 and 2-3 are local, and 4-0 on the ring.
    std::vector<double> locations{0.001, 0.2, 0.6, 0.4, 0.995};
    EXPECT_NEAR(GetLocalContacts(MakeLine(5), locations), 0.4, 1e-12);
    EXPECT_NEAR(GetLocalContacts(MakeLine(5, true), locations), 0.6, 1e-12);
    EXPECT_NEAR(GetBunching(locations, 0.01), 0.4, 1e-12);
    EXPECT_EQ(CountDuplicates({0.1, 0.2, 0.1, 0.1}), 2);
}

/// Peers that swap by packets.
struct Swapping : Darknet
{
    Swapping(Graph graph, std::vector<double> locations)
        : Darknet(std::move(graph))
    {
        helper.SetLocations(std::move(locations));
    }

    ApplicationContainer Start()
    {
        ApplicationContainer peers = Install();
        AddService<DarknetSwapper>();
        for (uint32_t node = 0; node < peers.GetN(); ++node)
        {
            GetSwapper(node)->TraceConnectWithoutContext(
                "Outcome",
                MakeSink<DarknetSwapper::Outcome>(
                    [this](DarknetSwapper::Outcome outcome) { ++outcomes[outcome]; }));
        }
        return peers;
    }

    Ptr<DarknetSwapper> GetSwapper(uint32_t node) const
    {
        return (*this)[node].GetService<DarknetSwapper>();
    }

    /// @return The locks that are still held a minute after the last attempt.
    int Stop() const
    {
        uint32_t nodes = helper.GetGraph().GetNodeCount();
        for (uint32_t node = 0; node < nodes; ++node)
        {
            GetSwapper(node)->Stop();
        }
        RunFor(Minutes(1));
        int locks = 0;
        for (uint32_t node = 0; node < nodes; ++node)
        {
            locks += GetSwapper(node)->IsLocked() ? 1 : 0;
        }
        return locks;
    }

    std::map<DarknetSwapper::Outcome, int> outcomes;
};

OVERLAY_TEST(g_embedding,
             ByPackets,
             "swapping by packets keeps the locations, or mends them under loss and churn")
{
    for (bool isRough : {false, true})
    {
        Restart();
        Config::SetDefault("ns3::overlay::DarknetSwapper::Interval", StringValue("5s"));
        Rng rng = MakeFixedRng();
        Graph graph = GenerateScaleFree(50, 2, 0.5, rng);
        std::vector<double> first = DrawLocations(50, rng);
        Swapping darknet(graph, first);
        darknet.network.underlay.SetLoss(isRough ? 0.03 : 0);
        darknet.helper.SetAttribute("Attempts", UintegerValue(isRough ? 1 : 3));
        ChurnHelper churn;
        if (isRough)
        {
            churn.SetModel(
                {PeriodModel::Exponential(Minutes(10)), PeriodModel::Exponential(Seconds(10))});
        }
        churn.AssignStreams(100);
        churn.Install(darknet.Start());
        uint32_t mostDuplicates = 0;
        for (int i = 0; i < 100; ++i)
        {
            RunFor(Seconds(isRough ? 10 : 3));
            mostDuplicates =
                std::max(mostDuplicates, CountDuplicates(darknet.helper.GetLocations()));
        }
        EXPECT_EQ(darknet.Stop(), 0);
        std::vector<double> last = darknet.helper.GetLocations();
        EXPECT_GE(darknet.outcomes[DarknetSwapper::SWAPPED], 30);
        EXPECT_GE(mostDuplicates, 1);
        EXPECT_EQ(CountDuplicates(last), 0);
        EXPECT_EQ(darknet.outcomes[DarknetSwapper::MENDED] > 0, isRough);
        EXPECT_EQ(Sort(last) == Sort(first), !isRough);
        for (auto [a, b] : isRough ? std::vector<Graph::Edge>() : graph.GetEdges())
        {
            EXPECT_EQ(darknet[a]
                          .GetLinks()
                          .GetNeighbor(darknet[a].GetLinks().Find(darknet[b].GetId()))
                          .location,
                      last[b]);
        }
    }
}

OVERLAY_TEST(g_embedding,
             PartnerDies,
             "an initiator whose partner dies before it hears the decision steps aside")
{
    Config::SetDefault("ns3::overlay::DarknetSwapper::WalkLength", UintegerValue(1));
    Swapping pair(MakeLine(2), {0.2, 0.7});
    pair.Start();
    RunFor(Seconds(1));
    pair.GetSwapper(0)->Attempt();
    RunFor(MilliSeconds(25));
    pair[1].Crash();
    EXPECT_EQ(CountDuplicates(pair.helper.GetLocations()), 1);
    EXPECT_EQ(pair.Stop(), 0);
    EXPECT_EQ(CountDuplicates(pair.helper.GetLocations()), 0);
    EXPECT_NEAR(pair[0].GetLocation(), 0.7, 1e-5);
    EXPECT_EQ(pair.outcomes[DarknetSwapper::MENDED], 1);
}

OVERLAY_TEST(g_embedding, BrokenCommitment, "a partner refuses an offer that was not committed to")
{
    Swapping pair(MakeLine(2), {0.2, 0.7});
    pair.Start();
    RunFor(Seconds(1));
    pair[0].Send(pair[1].GetContact().endpoint, SwapWalk{42, 1, 1, {}});
    RunFor(Seconds(1));
    EXPECT_TRUE(pair.GetSwapper(1)->IsLocked());
    pair[0].Send(pair[1].GetContact().endpoint,
                 SwapRelay{42, 1, SwapRelay::DECISION, SwapOffer{0, 0.2, {0.7}}});
    RunFor(Seconds(1));
    EXPECT_TRUE(!pair.GetSwapper(1)->IsLocked());
    EXPECT_EQ(pair[1].GetLocation(), 0.7);
}

OVERLAY_TEST(g_embedding,
             PitchBlack,
             "one attacker draws all swappers to its point, but no resamplers")
{
    for (bool swaps : {true, false})
    {
        Restart();
        Config::SetDefault("ns3::overlay::DarknetSwapper::Interval", StringValue("1min"));
        Config::SetDefault("ns3::overlay::DarknetResampler::Interval", StringValue("1min"));
        Rng rng = MakeFixedRng();
        Darknet darknet(GenerateScaleFree(100, 2, 0, rng));
        std::vector<double> first = DrawLocations(100, rng);
        darknet.helper.SetLocations(first);
        darknet.Install();
        swaps ? darknet.AddService<DarknetSwapper>() : darknet.AddService<DarknetResampler>();
        darknet.helper.AddAttackers(ObjectFactory("ns3::overlay::PitchBlackAttacker"),
                                    {50},
                                    Seconds(1));
        RunFor(Minutes(15));
        std::vector<double> last = darknet.helper.GetLocations();
        auto atPoint = std::count_if(last.begin(), last.end(), [](double location) {
            return GetRingDistance(location, 0.5) <= 1e-3;
        });
        swaps ? EXPECT_GE(atPoint, 70) : EXPECT_LE(atPoint, 10);
        EXPECT_GE(std::inner_product(first.begin(),
                                     first.end(),
                                     last.begin(),
                                     0,
                                     std::plus<>(),
                                     std::not_equal_to<>()),
                  90);
    }
}

/// Checks that the trees of each component are breadth-first ones from the right root.
struct Forest : Darknet
{
    using Darknet::Darknet;

    /// @return The first fault, or an empty text.
    std::string FindFault() const
    {
        const Graph& graph = helper.GetGraph();
        std::vector<bool> isOnline;
        isOnline.reserve(graph.GetNodeCount());
        for (uint32_t node = 0; node < graph.GetNodeCount(); ++node)
        {
            isOnline.push_back((*this)[node].IsOnline());
        }
        std::vector<uint32_t> sizes;
        std::vector<uint32_t> component = graph.FindComponents(isOnline, sizes);
        std::vector<uint32_t> mostFriends(sizes.size());
        for (uint32_t node : graph.SortByDegree())
        {
            for (std::size_t tree = 0;
                 isOnline[node] && tree < (*this)[node].GetAddress().trees.size();
                 ++tree)
            {
                TreeCoordinates above = (*this)[node].GetAddress().trees[tree];
                uint32_t root = above[0];
                above.pop_back();
                bool hasParent = above.empty();
                for (uint32_t other : graph.GetNeighbors(node))
                {
                    if (!isOnline[other])
                    {
                        continue;
                    }
                    const TreeCoordinates& path = (*this)[other].GetAddress().trees[tree];
                    if (path[0] != root || path.size() < above.size())
                    {
                        return Concat(node, " could do better below ", other);
                    }
                    hasParent = hasParent || path == above;
                }
                uint32_t& most = mostFriends[component[node]];
                most = std::max(most, graph.GetDegree(node));
                if (!hasParent || (tree == 0 && above.empty() && graph.GetDegree(node) < most))
                {
                    return Concat(node, " has no parent");
                }
            }
        }
        return "";
    }
};

OVERLAY_TEST(g_embedding, TreeDistance, "coordinates give the distance in the tree")
{
    EXPECT_EQ(GetTreeDistance({1, 2, 3, 4}, {1, 2, 5}), 3.0);
    EXPECT_EQ(GetTreeDistance({1}, {1, 2, 5}), 2.0);
    EXPECT_EQ(GetTreeDistance({1, 2}, {1, 2}), 0.0);
    EXPECT_TRUE(std::isinf(GetTreeDistance({1, 2}, {2})));
}

OVERLAY_TEST(g_embedding,
             TreeRepair,
             "trees mend after the root, the hubs and random peers go, return or are cut off")
{
    for (uint32_t run = 1; run <= 4; ++run)
    {
        Restart(run);
        SetContext(Concat("run ", run));
        Config::SetDefault("ns3::overlay::DarknetTree::Trees", UintegerValue(run % 2 == 0 ? 3 : 1));
        Rng rng = MakeFixedRng();
        Forest forest(run <= 2 ? GenerateScaleFree(150, 2, 0.7, rng)
                               : GenerateKleinbergRing(150, 1, rng));
        forest.helper.SetAttribute("Routing", StringValue("greedy"));
        forest.helper.SetAttribute("Ttl", UintegerValue(150));
        forest.Install(run > 2);
        forest.AddService<DarknetTree>();
        RunFor(Seconds(20));
        EXPECT_EQ(forest.FindFault(), "");
        for (const std::vector<uint32_t>& gone :
             {forest.helper.GetHubs(0.007), forest.helper.GetHubs(0.1), rng.Choose(150, 0.4)})
        {
            for (uint32_t node : gone)
            {
                forest[node].Crash();
            }
            RunFor(Minutes(2));
            EXPECT_EQ(forest.FindFault(), "");
            for (uint32_t node : gone)
            {
                forest[node].Join();
            }
            RunFor(Seconds(30));
            EXPECT_EQ(forest.FindFault(), "");
        }
        forest.network.underlay.SchedulePartition(0.4,
                                                  Simulator::Now(),
                                                  Simulator::Now() + Minutes(2));
        RunFor(Minutes(9));
        EXPECT_EQ(forest.FindFault(), "");
        for (uint32_t node = 1; node < 150; node += 3)
        {
            EXPECT_EQ(forest.Route(node, (node * 7) % 150).status, DarknetAnswer::FOUND);
        }
    }
}

OVERLAY_TEST(g_embedding, LocalRepair, "the loss of a parent changes only the coordinates below it")
{
    // 0 is the root. 3 hangs below 1, and can reach the root by 4 and 2 as well.
    Forest forest({9, {{0, 1}, {0, 2}, {0, 6}, {0, 7}, {0, 8}, {1, 3}, {2, 4}, {3, 4}, {3, 5}}});
    forest.Install();
    forest.AddService<DarknetTree>();
    RunFor(Seconds(10));
    std::string changed;
    for (uint32_t node = 0; node < 9; ++node)
    {
        forest[node].GetService<DarknetTree>()->TraceConnectWithoutContext(
            "Position",
            MakeSink<uint32_t, uint32_t>([&, node](uint32_t, uint32_t depth) {
                changed += Concat(node, " at ", depth, ";");
            }));
    }
    forest[1].Crash();
    RunFor(Minutes(1));
    EXPECT_EQ(changed, "3 at 3;5 at 4;");
}

OVERLAY_TEST(g_embedding, FalseRoots, "two false roots split a line between them")
{
    Forest line(MakeLine(8));
    line.helper.SetAttribute("Routing", StringValue("greedy"));
    line.Install();
    line.AddService<DarknetTree>();
    RunFor(Seconds(10));
    EXPECT_EQ(line.Route(2, 5).hops, 3);
    line.helper.AddAttackers(ObjectFactory("ns3::overlay::FalseRootAttacker"),
                             {0, 7},
                             Simulator::Now());
    RunFor(Seconds(10));
    EXPECT_EQ(line[5].GetAddress().trees[0].size(), 3);
    EXPECT_EQ(line.Route(2, 5).status, DarknetAnswer::DEAD_END);
}

} // namespace
} // namespace ns3::overlay::test
