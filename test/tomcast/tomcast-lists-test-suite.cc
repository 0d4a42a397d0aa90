// SPDX-License-Identifier: GPL-2.0-only

#include "tomcast-test-swarm.h"

#include "ns3/overlay-hash.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::overlay::test
{
namespace
{
Suite g_tomcastLists("tomcast-lists");

constexpr uint32_t COPIES = 8;

/// Lists of one entry, so that holders with a common prefix make a chain.
struct Chain : Swarm
{
    explicit Chain(uint32_t mergeThreshold)
    {
        tomcast.SetListsAttribute("Levels", UintegerValue(8));
        tomcast.SetListsAttribute("ListSize", UintegerValue(1));
        tomcast.SetListsAttribute("MergeThreshold", UintegerValue(mergeThreshold));
        Start(700);
    }

    /// Enter the next holder on the path of peer 0, which takes the list at that depth.
    TomcastListResult Extend()
    {
        auto depth = static_cast<uint8_t>(holders.size());
        uint32_t peer = network.hosts.GetN() - 1;
        // One that leaves the path just below, where there is one, to save the others for later.
        for (bool mayGoOn : {false, true})
        {
            for (peer = network.hosts.GetN() - 1; peer > 0; --peer)
            {
                const Endpoint& endpoint = GetContact(peer).endpoint;
                if (GetList(0, depth).Covers(endpoint) &&
                    (mayGoOn || !GetList(0, depth + 1).Covers(endpoint)) &&
                    std::count(holders.begin(), holders.end(), peer) == 0)
                {
                    holders.push_back(peer);
                    return Announce(peer);
                }
            }
        }
        holders.push_back(0);
        return Announce(0);
    }

    /// A live peer whose path shares only the root with the chain.
    uint32_t GetStranger() const
    {
        uint32_t peer = 1;
        while (GetList(0, 1).Covers(GetContact(peer).endpoint) ||
               !tomcast.GetPeer(peer)->IsOnline())
        {
            ++peer;
        }
        return peer;
    }

    std::vector<uint32_t> holders;
};

OVERLAY_TEST(g_tomcastLists,
             TomcastKeywords,
             "A key is the hash of the name and a prefix of the hashed address")
{
    Endpoint endpoint(Ipv4Address("10.1.2.3"), 1234);
    uint8_t first = Sha1(std::string("\x04\x0a\x01\x02\x03\x04\xd2", 7))[0];
    EXPECT_EQ(TomcastListName::Of("f", endpoint, 3).prefix, first >> 5);
    EXPECT_EQ(TomcastListName::Of("f", endpoint, 0).ToString(), "f");
    TomcastListName name{"sample.file", 3, 3};
    EXPECT_EQ(name.GetKey(), Id::Hash("sample.file_011"));
    EXPECT_EQ(name.GetParent().ToString(), "sample.file_01");
    EXPECT_EQ(name.GetChild(0).ToString(), "sample.file_0110");
    EXPECT_TRUE(!(TomcastListName{"f", 2, 4}.IsValid()) &&
                !(TomcastListName{"f", 200, 0}.IsValid()));
}

OVERLAY_TEST(g_tomcastLists,
             TomcastHalving,
             "The search finds the deepest list at every depth, in log2(H) + 1 probes")
{
    Chain chain(0);
    EXPECT_EQ(chain.Search(0).status, TomcastListResult::NOT_FOUND);
    for (uint8_t depth = 0; depth < 8; ++depth)
    {
        SetContext(Concat("depth ", int{depth}));
        TomcastListResult added = chain.Extend();
        EXPECT_EQ(added.status, TomcastListResult::OK);
        EXPECT_EQ(added.list.depth, depth);
        TomcastListResult found = chain.Search(0);
        EXPECT_EQ(found.list.depth, depth);
        EXPECT_EQ(found.probes, depth < 6 ? 3 : 4); // Depths 3, 5, 6 and 7 at the most.
        EXPECT_TRUE(found.entries.size() == 1 &&
                    found.entries[0].holder.id == chain.GetContact(chain.holders.back()).id);
    }
}

OVERLAY_TEST(g_tomcastLists,
             TomcastCrowd,
             "Holders who come at once spill over, and no copy passes its bound")
{
    Swarm swarm;
    swarm.tomcast.SetListsAttribute("ListSize", UintegerValue(4));
    swarm.tomcast.SetListsAttribute("MergeThreshold", UintegerValue(0));
    swarm.Start(80);
    uint32_t largest = 0;
    for (uint32_t i = 0; i < 80; ++i)
    {
        swarm.tomcast.GetLists(i)->TraceConnectWithoutContext(
            "ListChange",
            MakeSink<Ptr<Peer>, const TomcastListName&, uint32_t>(
                [&](const Ptr<Peer>&, const TomcastListName&, uint32_t size) {
                    largest = std::max(largest, size);
                }));
        if (i > 0)
        {
            swarm.tomcast.GetLists(i)->Announce(Swarm::FILE_NAME, i);
        }
    }
    RunFor(Seconds(20));
    EXPECT_EQ(largest, 4);
    for (uint32_t i = 1; i < 80; ++i)
    {
        EXPECT_GE(
            swarm.CountListings(
                swarm.GetList(i, swarm.tomcast.GetLists(i)->GetDepth(Swarm::FILE_NAME).value()),
                i),
            COPIES / 2 + 1);
    }
    // Only one holder is far enough, wherever in the tree it is.
    TomcastListResult found = swarm.FindSources(0, 1, 79);
    EXPECT_TRUE(found.entries.size() == 1 && found.entries[0].holder.id == swarm.GetContact(79).id);
}

OVERLAY_TEST(g_tomcastLists, TomcastFullTree, "A holder for whom no level has room is told so")
{
    Swarm swarm;
    swarm.tomcast.SetListsAttribute("Levels", UintegerValue(1));
    swarm.tomcast.SetListsAttribute("ListSize", UintegerValue(1));
    swarm.Start(3);
    EXPECT_EQ(swarm.Announce(0).status, TomcastListResult::OK);
    EXPECT_EQ(swarm.Announce(1).status, TomcastListResult::FULL);
    EXPECT_EQ(swarm.Announce(0, 2).status, TomcastListResult::OK);
}

OVERLAY_TEST(g_tomcastLists,
             TomcastEntryLife,
             "An entry follows its holder's count, and goes when it withdraws, leaves or dies")
{
    Swarm swarm;
    swarm.Start(40);
    TomcastListName root = swarm.GetList(0, 0);
    for (uint32_t holder : {1, 2, 3, 4})
    {
        swarm.Announce(holder, 5);
    }
    swarm.tomcast.GetLists(4)->SetBlocks(Swarm::FILE_NAME, 9);
    swarm.tomcast.GetLists(1)->Withdraw(Swarm::FILE_NAME);
    swarm.tomcast.GetPeer(2)->Leave();
    swarm.tomcast.GetPeer(3)->Crash();
    RunFor(Seconds(31));
    EXPECT_EQ(swarm.CountListings(root, 1) + swarm.CountListings(root, 2), 0);
    EXPECT_GE(swarm.CountListings(root, 3), COPIES - 2);
    RunFor(Minutes(17)); // Three refreshes, and the wait for a keeper's next look.
    TomcastListResult found = swarm.Search(0);
    EXPECT_TRUE(found.entries.size() == 1 && found.entries[0].blocks == 9);
}

OVERLAY_TEST(g_tomcastLists,
             TomcastKeeperChurn,
             "A list outlives all of its first keepers, with no help from its holder")
{
    Swarm swarm;
    swarm.tomcast.SetListsAttribute("RefreshInterval", TimeValue(Days(1)));
    swarm.Start(60);
    swarm.Announce(0);
    TomcastListName root = swarm.GetList(0, 0);
    std::vector<uint32_t> first = swarm.GetKeepers(root);
    EXPECT_EQ(first.size(), COPIES);
    for (uint32_t keeper : first)
    {
        if (keeper != 0)
        {
            swarm.tomcast.GetPeer(keeper)->Crash();
        }
        RunFor(Minutes(2));
    }
    RunFor(Minutes(15));
    EXPECT_GE(swarm.CountListings(root, 0), COPIES);
}

OVERLAY_TEST(g_tomcastLists,
             TomcastLostParent,
             "A parent whose keepers all die is passed over, and then comes back")
{
    Chain chain(0);
    while (chain.holders.size() < 4)
    {
        chain.Extend();
    }
    RunFor(Seconds(5));
    TomcastListName lost = chain.GetList(0, 2);
    chain.tomcast.GetPeer(chain.holders[2])->Crash();
    for (uint32_t keeper : chain.GetKeepers(lost))
    {
        chain.tomcast.GetPeer(keeper)->Crash();
    }
    chain.Announce(chain.holders[3], 2);
    EXPECT_TRUE(chain.GetKeepers(lost).empty());
    EXPECT_EQ(chain.FindSources(chain.GetStranger(), 1, 2).entries.size(), 1);
    RunFor(Minutes(7));
    EXPECT_GE(chain.GetKeepers(lost).size(), COPIES);
}

OVERLAY_TEST(g_tomcastLists,
             TomcastMerging,
             "The last holder is found deep in the tree, and merging brings it to the root")
{
    Chain chain(1);
    while (chain.holders.size() < 5)
    {
        chain.Extend();
    }
    RunFor(Seconds(5));
    uint32_t last = chain.holders.back();
    for (uint32_t i = 0; i < 4; ++i)
    {
        chain.tomcast.GetPeer(chain.holders[i])->Crash();
    }
    TomcastListResult found = chain.FindSources(chain.GetStranger());
    EXPECT_TRUE(found.entries.size() == 1 &&
                found.entries[0].holder.id == chain.GetContact(last).id);
    RunFor(Minutes(4));
    EXPECT_EQ(chain.tomcast.GetLists(last)->GetDepth(Swarm::FILE_NAME).value(), 0);
    EXPECT_GE(chain.CountListings(chain.GetList(last, 0), last), COPIES);
    for (uint8_t depth = 1; depth < 5; ++depth)
    {
        EXPECT_EQ(chain.CountListings(chain.GetList(last, depth), last), 0);
    }
}

OVERLAY_TEST(g_tomcastLists, TomcastForgery, "Forged additions and deletions change nothing")
{
    Swarm swarm;
    swarm.Start(30);
    swarm.Announce(1, 5);
    TomcastListName root = swarm.GetList(0, 0);
    Ptr<Peer> forger = swarm.tomcast.GetPeer(0);
    Contact misnamed{Id::Hash("nobody"), swarm.GetContact(1).endpoint};
    uint64_t pings =
        swarm.tomcast.GetMembership()->GetTraffic().sent[TomcastPingF::TYPE].operation.messages;
    TomcastListName tooDeep{Swarm::FILE_NAME, 200, 0};
    for (uint32_t keeper : swarm.GetKeepers(root))
    {
        const Endpoint& to = swarm.GetContact(keeper).endpoint;
        for (uint8_t cause : {TomcastAddEntry::OWN, TomcastAddEntry::COPY, TomcastAddEntry::MERGE})
        {
            for (const Contact& holder : {swarm.GetContact(2), swarm.GetContact(1), misnamed})
            {
                forger->Send(to, TomcastAddEntry{root, cause, {}, {{holder, 99}}});
            }
        }
        forger->Send(to,
                     TomcastAddEntry{tooDeep,
                                     TomcastAddEntry::OWN,
                                     {true, true},
                                     {{swarm.GetContact(1), 99}}});
        forger->Send(to,
                     TomcastAddEntry{root.GetChild(0), TomcastAddEntry::COPY, {true, true}, {}});
        forger->Send(to, TomcastDeleteEntry{root, {swarm.GetContact(1).endpoint}});
    }
    RunFor(Seconds(20));
    EXPECT_GE(
        swarm.tomcast.GetMembership()->GetTraffic().sent[TomcastPingF::TYPE].operation.messages -
            pings,
        3 * COPIES);
    EXPECT_EQ(swarm.CountListings(root, 1), COPIES);
    for (uint32_t keeper : swarm.GetKeepers(root))
    {
        const auto& lists = swarm.tomcast.GetLists(keeper)->GetKeptLists();
        EXPECT_TRUE(lists.size() == 1 && lists.at(root).records.size() == 1);
        EXPECT_EQ(lists.at(root).records.begin()->second.entry.blocks, 5);
    }
}

OVERLAY_TEST(g_tomcastLists,
             TomcastWrongRpcId,
             "An answer to ping_f counts only with the request's RPC id")
{
    for (uint32_t error : {1, 0})
    {
        Restart();
        Swarm swarm;
        swarm.Start(4);
        swarm.tomcast.GetPeer(2)->Crash();
        Ptr<Socket> socket =
            Socket::CreateSocket(swarm.network.hosts.Get(0), UdpSocketFactory::GetTypeId());
        socket->Bind();
        // Host 0 answers for the dead peer. With no error it has guessed the id.
        swarm.tomcast.GetPeer(1)->TraceConnectWithoutContext(
            "Tx",
            MakeSink<const Envelope&, const Endpoint&, uint32_t>(
                [&](const Envelope& ping, const Endpoint&, uint32_t) {
                    if (ping.type != TomcastPingF::TYPE)
                    {
                        return;
                    }
                    WireWriter wire;
                    Envelope{TomcastHolding::TYPE,
                             Envelope::REPLY,
                             ping.purpose,
                             0,
                             ping.requestId + error,
                             swarm.GetContact(2)}
                        .Write(wire);
                    wire(TomcastHolding{1, 0, false});
                    socket->SendTo(Create<Packet>(wire.GetData(), wire.GetSize()),
                                   0,
                                   swarm.GetContact(1).endpoint.ToSocketAddress());
                }));
        TomcastListName root = swarm.GetList(0, 0);
        swarm.tomcast.GetPeer(0)->Send(
            swarm.GetContact(1).endpoint,
            TomcastAddEntry{root, TomcastAddEntry::OWN, {}, {{swarm.GetContact(2), 1}}});
        RunFor(Seconds(20));
        EXPECT_EQ(swarm.CountListings(root, 2), 1 - error);
    }
}

OVERLAY_TEST(g_tomcastLists,
             TomcastListsAbandon,
             "Operations of a peer that goes down, or is down, end once")
{
    Swarm swarm;
    swarm.Start(20);
    std::vector<TomcastListResult::Status> ends;
    auto note = [&](const TomcastListResult& result) { ends.push_back(result.status); };
    for (int round = 0; round < 2; ++round)
    {
        std::size_t before = ends.size();
        swarm.tomcast.GetLists(0)->Search("a", note);
        swarm.tomcast.GetLists(0)->FindSources({}, note);
        swarm.tomcast.GetLists(0)->Announce("b", 1, note);
        EXPECT_EQ(ends.size(), before);
        swarm.tomcast.GetPeer(0)->Crash();
        RunFor(Seconds(30));
    }
    EXPECT_TRUE(ends == std::vector(6, TomcastListResult::ABANDONED));
}
} // namespace

} // namespace ns3::overlay::test
