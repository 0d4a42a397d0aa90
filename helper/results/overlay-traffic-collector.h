// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_TRAFFIC_COLLECTOR_H
#define OVERLAY_TRAFFIC_COLLECTOR_H

#include "ns3/overlay-population-collector.h"
#include "ns3/underlay-channel.h"

namespace ns3::overlay
{

/// The metrics `net.*`, the table `traffic`, and the series of bytes sent.
class TrafficCollector : public Collector
{
  public:
    /// @p channel is null if the peers are not on our underlay; drops are then not counted.
    TrafficCollector(Ptr<Membership> membership,
                     const PopulationCollector& population,
                     Ptr<UnderlayChannel> channel = nullptr);

  private:
    /// The counters at one moment.
    struct Reading
    {
        /// What was sent for one purpose since @p before.
        Traffic::Volume GetSent(const Reading& before,
                                Traffic::Volume Traffic::Sent::* purpose) const;

        Traffic peers;
        UnderlayChannel::Counts packets;
        double peerSeconds{0};
    };

    void Begin() override;
    void Sample() override;
    void End() override;

    bool SpansRanks() const override
    {
        return true;
    }

    void Report(Metrics& metrics) override;
    /// Of all ranks together.
    Reading Read() const;

    Ptr<Membership> m_membership;
    const PopulationCollector& m_population;
    Ptr<UnderlayChannel> m_channel;
    Reading m_first;
    Reading m_last;
};

} // namespace ns3::overlay

#endif // OVERLAY_TRAFFIC_COLLECTOR_H
