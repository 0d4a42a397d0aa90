// SPDX-License-Identifier: GPL-2.0-only

#include "tomcast-test-swarm.h"

#include "ns3/uinteger.h"

namespace ns3::overlay::test
{
namespace
{
Suite g_tomcastProperty("tomcast-property");

constexpr uint32_t STORM_PEERS = 30;
constexpr uint32_t STORM_LIST_SIZE = 3;

/// Random turns of life, loss, a partition and operations. Peer 0 is the origin, and stays.
struct Storm : Swarm
{
    Storm()
    {
        rng.SetStream(0);
        network.underlay.SetAccess(DataRate("200kbps"), DataRate("2Mbps"));
        network.Unsettle(rng, 0.05);
        tomcast.SetListsAttribute("ListSize", UintegerValue(STORM_LIST_SIZE));
        tomcast.SetListsAttribute("MergeThreshold", UintegerValue(2));
        tomcast.SetListsAttribute("RefreshInterval", TimeValue(Minutes(2)));
        Start(STORM_PEERS, rng.Chance(0.5) ? UnderlayHelper::IP : UnderlayHelper::IP6);
        tomcast.GetTransfers(0)->Publish(file);
        Time from = Simulator::Now() + Seconds(rng.Uniform(0, 60));
        network.underlay.SchedulePartition(rng.Uniform(0, 0.5),
                                           from,
                                           from + Seconds(rng.Uniform(1, 60)));
        for (uint32_t i = 0; i < STORM_PEERS; ++i)
        {
            tomcast.GetLists(i)->TraceConnectWithoutContext(
                "ListChange",
                MakeSink<Ptr<Peer>, const TomcastListName&, uint32_t>(
                    [this](const Ptr<Peer>&, const TomcastListName&, uint32_t size) {
                        largest = std::max(largest, size);
                    }));
            tomcast.GetLists(i)->TraceConnectWithoutContext(
                "Merge",
                MakeSink<Ptr<Peer>, const TomcastListName&, uint32_t>(
                    [this](const Ptr<Peer>&, const TomcastListName&, uint32_t) { ++merges; }));
            tomcast.GetTransfers(i)->TraceConnectWithoutContext(
                "Block",
                MakeSink<Ptr<Peer>, const TomcastBlock&>([this](const Ptr<Peer>&,
                                                                const TomcastBlock& block) {
                    bad += block.isAccepted && block.hash != file->GetTree().GetLeaf(block.index)
                               ? 1
                               : 0;
                }));
            if (i % 7 == 6)
            {
                tomcast.GetTransfers(i)->SetFilter([](uint8_t* bytes, std::size_t) { ++bytes[0]; });
            }
        }
    }

    void Act()
    {
        uint32_t peer = 1 + rng.Below(STORM_PEERS - 1);
        uint32_t action = rng.Below(10);
        if (action < 2)
        {
            action == 0 ? tomcast.GetPeer(peer)->Crash() : tomcast.GetPeer(peer)->Leave();
            return;
        }
        if (action < 6)
        {
            tomcast.GetPeer(peer)->Join();
            return;
        }
        std::size_t number = ends.size();
        ends.push_back(0);
        auto note = [this, number](const TomcastListResult& /* result */) { ++ends[number]; };
        if (action == 6)
        {
            rng.Chance(0.5) ? tomcast.GetLists(peer)->Search(FILE_NAME, note)
                            : tomcast.GetLists(peer)->Announce("other", 1, note);
        }
        else
        {
            tomcast.GetTransfers(peer)->Watch(
                file,
                [this, number](const TomcastProgress& progress) {
                    ++ends[number];
                    starved += progress.status == TomcastProgress::NO_SOURCE ? 1 : 0;
                });
        }
    }

    /// A merge can carry a holder up past a walk, so a walk that meets one is made again.
    std::vector<TomcastEntry> WalkAllLists()
    {
        std::vector<TomcastEntry> entries;
        for (int attempt = 0; attempt < 3; ++attempt)
        {
            merges = 0;
            RunFor(Seconds(5));
            entries = FindSources(0, STORM_PEERS).entries;
            if (merges == 0)
            {
                break;
            }
        }
        return entries;
    }

    Rng rng;
    std::shared_ptr<const TomcastFile> file{MakeFile(95'000)};
    std::vector<uint32_t> ends; ///< How often each operation has ended.
    uint32_t largest{0};
    uint32_t merges{0};
    uint32_t bad{0};
    uint32_t starved{0};
};

OVERLAY_TEST(g_tomcastProperty,
             TomcastStorm,
             "After any storm all operations have ended once, and every holder is found")
{
    ForEachSeed(10, "TomCast", [this] {
        Storm storm;
        for (int step = 0; step < 150; ++step)
        {
            storm.Act();
            RunFor(Seconds(storm.rng.Exponential(0.8)));
        }
        RunFor(Minutes(7));
        storm.network.EndLoss();
        RunFor(Minutes(4));
        EXPECT_TRUE(storm.ends == std::vector<uint32_t>(storm.ends.size(), 1));
        EXPECT_EQ(storm.starved + storm.bad, 0);
        EXPECT_LE(storm.largest, STORM_LIST_SIZE);

        std::set<Endpoint> holders;
        for (uint32_t i = 1; i < STORM_PEERS; ++i)
        {
            if (storm.tomcast.GetTransfers(i)->GetBlocks(Swarm::FILE_NAME) > 0)
            {
                EXPECT_TRUE(storm.tomcast.GetLists(i)->IsReachable());
                holders.insert(storm.GetContact(i).endpoint);
            }
        }
        std::set<Endpoint> found;
        for (const TomcastEntry& entry : storm.WalkAllLists())
        {
            found.insert(entry.holder.endpoint);
        }
        EXPECT_EQ(found.size(), holders.size());
        EXPECT_TRUE(found == holders);
        EXPECT_EQ(storm.network.CountMissingPackets(storm.tomcast), 0);
        Restart(); // While the sinks' storm is still there.
    });
}
} // namespace

} // namespace ns3::overlay::test
