// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TEST_NETWORK_H
#define OVERLAY_TEST_NETWORK_H

#include "overlay-test.h"

#include "ns3/overlay-peer-helper.h"
#include "ns3/underlay-helper.h"

namespace ns3::overlay::test
{

/// Hosts 10 ms apart, on links of 8 Mbit/s both ways: a byte takes 1 us on each.
struct Network
{
    Network();

    /// Create the hosts. Change @p underlay first, where a case needs other conditions.
    void Build(uint32_t count);
    /// Build() if need be, and give every host a peer of @p helper, with fixed streams.
    ApplicationContainer Install(PeerHelper& helper, uint32_t count);

    /// Before Build(): add random jitter, duplicates, and loss of up to @p mostLoss, in bursts or
    /// not.
    void Unsettle(Rng& rng, double mostLoss);
    void EndLoss() const;
    /// Lose every bare acknowledgement that @p host sends over IPv4, and nothing else.
    void LoseAcknowledgements(uint32_t host) const;
    /// Have @p peer crash, leave or, most often, join; or now and then cut some hosts off.
    void Trouble(Peer& peer, Rng& rng) const;
    /// Crash all peers, wait, and count the packets that were neither delivered nor dropped.
    int64_t CountMissingPackets(const PeerHelper& helper) const;

    Ptr<AccessNetDevice> GetDevice(uint32_t host) const
    {
        return underlay.GetChannel()->GetHost(host);
    }

    uint64_t CountDrops(DropCause cause) const
    {
        return underlay.GetChannel()->GetCounts().dropped[static_cast<std::size_t>(cause)];
    }

    UnderlayHelper underlay;
    NodeContainer hosts;
};

/// A trace sink that calls a function object. Not every ns-3 release makes callbacks of lambdas.
template <typename... Argument, typename Function>
Callback<void, Argument...>
MakeSink(Function function)
{
    struct Holder : SimpleRefCount<Holder>
    {
        explicit Holder(Function held)
            : call(std::move(held))
        {
        }

        void Call(Argument... arguments)
        {
            call(arguments...);
        }

        Function call;
    };

    return MakeCallback(&Holder::Call, Create<Holder>(std::move(function)));
}

} // namespace ns3::overlay::test

#endif // OVERLAY_TEST_NETWORK_H
