// SPDX-License-Identifier: GPL-2.0-only

#include "overlay-test-network.h"

#include "overlay-test.h"

#include "ns3/double.h"

#include <numeric>

namespace ns3::overlay::test
{

Network::Network()
{
    underlay.SetLatency(
        CreateObjectWithAttributes<ConstantLatencyModel>("Delay", TimeValue(MilliSeconds(10))));
    underlay.SetAccess(DataRate("8Mbps"), DataRate("8Mbps"));
}

void
Network::Build(uint32_t count)
{
    hosts.Create(count);
    underlay.Install(hosts);
    underlay.AssignStreams(1'000'000);
}

ApplicationContainer
Network::Install(PeerHelper& helper, uint32_t count)
{
    if (hosts.GetN() == 0)
    {
        Build(count);
    }
    ApplicationContainer peers = helper.Install(hosts);
    helper.AssignStreams(2'000'000);
    return peers;
}

void
Network::Unsettle(Rng& rng, double mostLoss)
{
    underlay.GetChannel()->SetAttribute("Jitter", TimeValue(MilliSeconds(rng.Below(100))));
    underlay.GetChannel()->SetAttribute("Duplication",
                                        DoubleValue(rng.Chance(0.5) ? rng.Uniform(0, 0.2) : 0));
    double loss = rng.Uniform(0, mostLoss);
    underlay.SetLoss(loss, 1 + rng.Below(3));
}

void
Network::EndLoss() const
{
    for (uint32_t host = 0; host < hosts.GetN(); ++host)
    {
        GetDevice(host)->SetErrorModel(nullptr);
    }
}

void
Network::LoseAcknowledgements(uint32_t host) const
{
    struct AcknowledgementLoss : ErrorModel
    {
        bool DoCorrupt(Ptr<Packet> packet) override
        {
            return packet->GetSize() ==
                   28 + 23 + 4; // IP and UDP, our header, and the number answered.
        }

        void DoReset() override
        {
        }
    };

    GetDevice(host)->SetErrorModel(CreateObject<AcknowledgementLoss>());
}

void
Network::Trouble(Peer& peer, Rng& rng) const
{
    uint32_t choice = rng.Below(55);
    if (choice < 10)
    {
        peer.Crash();
    }
    else if (choice < 15)
    {
        peer.Leave();
    }
    else if (choice < 54)
    {
        peer.Join();
    }
    else
    {
        double share = rng.Uniform();
        underlay.SchedulePartition(share,
                                   Simulator::Now(),
                                   Simulator::Now() + Seconds(rng.Uniform(1, 120)));
    }
}

int64_t
Network::CountMissingPackets(const PeerHelper& helper) const
{
    for (const Ptr<Peer>& peer : helper.GetMembership()->GetPeers())
    {
        peer->Crash();
    }
    RunFor(Minutes(1));
    const UnderlayChannel::Counts& counts = underlay.GetChannel()->GetCounts();
    return static_cast<int64_t>(
        counts.sent + counts.duplicated -
        std::accumulate(counts.dropped.begin(), counts.dropped.end(), counts.delivered));
}

} // namespace ns3::overlay::test
