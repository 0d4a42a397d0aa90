// SPDX-License-Identifier: GPL-2.0-only

#include "darknet-test-network.h"

#include "ns3/boolean.h"
#include "ns3/darknet-opennet.h"
#include "ns3/darknet-store.h"
#include "ns3/darknet-swapper.h"
#include "ns3/darknet-tree.h"
#include "ns3/graph-generators.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <set>

namespace ns3::overlay::test
{
namespace
{

Suite g_darknetProperties("darknet-property");

constexpr uint32_t TROUBLED_NODES = 20;

/// A small darknet with random settings, to which random things happen.
struct TroubledDarknet : Darknet
{
    explicit TroubledDarknet(Rng& source)
        : Darknet(GenerateScaleFree(TROUBLED_NODES, 1 + source.Below(2), 0.5, source)),
          rng(source),
          hasTree(rng.Chance(0.3))
    {
        network.Unsettle(rng, 0.2);
        helper.SetAttribute("Routing",
                            StringValue(hasTree           ? "greedy"
                                        : rng.Chance(0.5) ? "d2dfs"
                                                          : "d3dfs"));
        helper.SetAttribute("Loops", StringValue(rng.Chance(0.5) ? "carried" : "rejected"));
        helper.SetAttribute("Ttl", UintegerValue(1000)); // Enough to try every edge both ways.
        helper.SetAttribute("QueryTimeout", TimeValue(Minutes(1)));
        helper.SetAttribute("KeepAliveInterval", TimeValue(Seconds(30)));
        for (const char* name : {"LookAhead", "AcknowledgeHops", "ReportFailures"})
        {
            helper.SetAttribute(name, BooleanValue(rng.Chance(0.7)));
        }
        Install(rng.Chance(0.5));
        if (hasTree)
        {
            AddService<DarknetTree>();
            return;
        }
        AddService<DarknetStore>();
        helper.AddService(ObjectFactory("ns3::overlay::DarknetSwapper",
                                        "Interval",
                                        TimeValue(Seconds(10)),
                                        "WalkLength",
                                        UintegerValue(1 + rng.Below(6))));
        helper.AddService(ObjectFactory("ns3::overlay::DarknetOpennet"),
                          rng.Choose(TROUBLED_NODES, rng.Chance(0.3) ? 0.5 : 0));
    }

    void Disturb()
    {
        DarknetPeer& peer = (*this)[rng.Below(TROUBLED_NODES)];
        const DarknetPeer& other = (*this)[rng.Below(TROUBLED_NODES)];
        Id key = Id::Hash(std::to_string(rng.Below(5)));
        // One in ten handlers takes its own peer down, as an application might.
        auto note = [this, &peer, index = ends.size(), crashes = rng.Chance(0.1)](
                        const DarknetResult& result) {
            ++ends[index];
            bool isFetched =
                result.kind == DarknetQuery::FETCH && result.status == DarknetAnswer::FOUND;
            wrongValues += isFetched && result.value != result.key.ToString() ? 1 : 0;
            if (crashes)
            {
                peer.Crash();
            }
        };
        uint32_t choice = rng.Below(100);
        ends.resize(ends.size() + (choice < 45 ? 1 : 0));
        if (choice < 25)
        {
            peer.Route(other.GetId(), other.GetAddress(), note);
        }
        else if (choice < 35)
        {
            peer.Insert(key, key.ToString(), note);
        }
        else if (choice < 45)
        {
            peer.Fetch(key, note);
        }
        else
        {
            network.Trouble(peer, rng);
        }
    }

    /// End the loss and the swapping, bring all back, and let them find each other.
    void Calm()
    {
        network.EndLoss();
        RunFor(Minutes(2));
        for (uint32_t node = 0; node < TROUBLED_NODES; ++node)
        {
            (*this)[node].Join();
            if (!hasTree)
            {
                (*this)[node].GetService<DarknetSwapper>()->Stop();
            }
        }
        RunFor(Minutes(5));
    }

    /// Whether the peer of @p node holds all its friends to be present, and where they truly are.
    bool KnowsItsFriends(uint32_t node) const
    {
        DarknetLinks& links = (*this)[node].GetLinks();
        auto friends = helper.GetGraph().GetNeighbors(node);
        return std::all_of(friends.begin(), friends.end(), [&](uint32_t other) {
            uint32_t link = links.Find((*this)[other].GetId());
            return links.IsPresent(link) &&
                   links.GetNeighbor(link).location == (*this)[other].GetLocation();
        });
    }

    Rng& rng;
    bool hasTree;
    std::vector<int> ends; ///< For each operation, how often it has ended.
    uint32_t wrongValues{0};
};

OVERLAY_TEST(
    g_darknetProperties,
    DarknetTrouble,
    "after random trouble every query has ended once, no lock is held, and every route arrives")
{
    ForEachSeed(20, "darknet", [this] {
        Rng rng;
        rng.SetStream(0);
        TroubledDarknet darknet(rng);
        for (int step = 0; step < 250; ++step)
        {
            RunFor(Seconds(rng.Chance(0.3) ? 0 : rng.Exponential(0.7)));
            darknet.Disturb();
        }
        darknet.Calm();

        EXPECT_EQ(std::count(darknet.ends.begin(), darknet.ends.end(), 1), darknet.ends.size());
        EXPECT_EQ(darknet.wrongValues, 0);
        std::set<double> locations;
        for (uint32_t node = 0; node < TROUBLED_NODES; ++node)
        {
            EXPECT_TRUE(darknet.hasTree || !darknet[node].GetService<DarknetSwapper>()->IsLocked());
            EXPECT_TRUE(darknet.KnowsItsFriends(node));
            locations.insert(darknet[node].GetLocation());
        }
        EXPECT_EQ(locations.size(), TROUBLED_NODES);
        for (uint32_t node = 0; node < TROUBLED_NODES; ++node)
        {
            EXPECT_EQ(darknet.Route(node, rng.Below(TROUBLED_NODES)).status, DarknetAnswer::FOUND);
        }
        EXPECT_EQ(darknet.network.CountMissingPackets(darknet.helper), 0);
        EXPECT_EQ(darknet.helper.GetMembership()->GetTraffic().malformed, 0);
    });
}

} // namespace
} // namespace ns3::overlay::test
