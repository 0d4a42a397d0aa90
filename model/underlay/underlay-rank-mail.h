// SPDX-License-Identifier: GPL-2.0-only

#ifndef UNDERLAY_RANK_MAIL_H
#define UNDERLAY_RANK_MAIL_H

#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/overlay-wire.h"

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace ns3::overlay
{

/**
 * Carries letters between the ranks of a run while it is simulated: the underlay's frames, and the
 * news that helpers and collectors need to judge their own peers. Letters to one rank arrive in
 * order. They travel in batches, as an MPI message costs more than simulating a packet.
 */
class RankMail : public SimpleRefCount<RankMail>
{
  public:
    using Topic = uint16_t;

    /// Add a node for each rank, and tell the simulator that no letter is faster than @p delay.
    explicit RankMail(const Time& delay);

    /// The time that a letter takes at least.
    const Time& GetDelay() const
    {
        return m_delay;
    }

    /// Have `handler(letter)` called for each @p Letter of a new topic. All ranks add theirs in one
    /// order.
    template <typename Letter, typename Handler>
    Topic AddTopic(Handler handler)
    {
        m_topics.emplace_back([handler](WireReader& wire) {
            Letter letter{};
            wire(letter);
            handler(letter);
        });
        return m_topics.size() - 1;
    }

    /// Have @p letter handled on @p rank by the time @p due, which is at least GetDelay() away.
    template <typename Letter>
    void Post(uint32_t rank, Topic topic, const Letter& letter, const Time& due)
    {
        WireWriter wire;
        wire(topic, letter);
        Append(rank, wire, due);
    }

    /// Have @p letter handled on all other ranks, within GetDelay().
    template <typename Letter>
    void Broadcast(Topic topic, const Letter& letter)
    {
        WireWriter wire;
        wire(topic, letter);
        AppendForAll(wire);
    }

  private:
    /// The two streams of bytes between this rank and another.
    struct Route
    {
        Ptr<NetDevice> gateway; ///< The other rank's.
        std::string outgoing;
        Time departure{Time::Max()}; ///< The latest at which the outgoing bytes may leave.
        uint32_t sentBatches{0};
        std::map<uint32_t, std::string> batches; ///< Those that have come, by their number.
        std::string incoming;                    ///< The start of a letter whose rest is to come.
    };

    void Append(uint32_t rank, const WireWriter& wire, const Time& due);
    void AppendForAll(const WireWriter& wire);
    /// Send the first @p size of the bytes that wait for @p route.
    void SendBatch(Route& route, std::size_t size);
    void ReceiveBatch(Ptr<Packet> packet);
    void OpenLetters();

    Time m_delay;
    std::vector<Route> m_routes; ///< By rank.
    std::vector<std::function<void(WireReader&)>> m_topics;
    bool m_willOpen{false};
};

} // namespace ns3::overlay

#endif // UNDERLAY_RANK_MAIL_H
