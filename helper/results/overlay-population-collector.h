// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_POPULATION_COLLECTOR_H
#define OVERLAY_POPULATION_COLLECTOR_H

#include "ns3/overlay-measurement.h"
#include "ns3/overlay-membership.h"

namespace ns3::overlay
{

/// The metrics `churn.*` and `peers.*`, and the series `peers.online`.
class PopulationCollector : public Collector
{
  public:
    explicit PopulationCollector(Ptr<Membership> membership);

    /// The sum of the times for which the peers were online while measuring.
    double GetPeerSeconds() const;

  private:
    void Begin() override;
    void Sample() override;

    bool SpansRanks() const override
    {
        return true;
    }

    void Report(Metrics& metrics) override;
    void OnLife(LifeEvent event);

    Ptr<Membership> m_membership;
    uint64_t m_onlineAtStart{0};
    uint64_t m_online{0}; ///< It stands still once measuring ends.
    uint64_t m_joins{0};
    uint64_t m_leaves{0};
    uint64_t m_graceful{0};
    double m_peerSeconds{0}; ///< Up to m_lastChange.
    double m_lastChange{0};
};

} // namespace ns3::overlay

#endif // OVERLAY_POPULATION_COLLECTOR_H
