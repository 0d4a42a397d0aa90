// SPDX-License-Identifier: GPL-2.0-only

#ifndef UNDERLAY_SITE_LATENCY_MODEL_H
#define UNDERLAY_SITE_LATENCY_MODEL_H

#include "ns3/underlay-latency-model.h"

namespace ns3::overlay
{

/**
 * Delays between measured sites. Hosts are dealt out to the sites in random order, so sites are
 * shared only when there are more hosts than sites, and then evenly.
 */
class SiteLatencyModel : public LatencyModel
{
  public:
    static TypeId GetTypeId();

    virtual uint32_t GetSiteCount() const = 0;
    /// The one-way delay in seconds. From a site to itself it is 0 unless that was measured.
    virtual double GetSiteDelay(uint32_t from, uint32_t to) const = 0;

    uint32_t GetSite(uint32_t host) const
    {
        return m_siteOf[host];
    }

    /// Move a host that has been placed.
    void SetSite(uint32_t host, uint32_t site);

    void Place(uint32_t hosts, Rng& rng) override;
    double GetMeanDelay(uint32_t from, uint32_t to) const override;
    /// Up to 10,000 sites stay whole, and near ones mostly together.
    Division Divide(uint32_t hosts, uint32_t ranks) const override;

  private:
    /// The delay between hosts at two sites.
    double GetDelayBetween(uint32_t from, uint32_t to) const;

    std::vector<uint32_t> m_siteOf;
    Time m_localDelay;
};

/// A matrix of delays, which need not be symmetric.
class MatrixLatencyModel : public SiteLatencyModel
{
  public:
    static TypeId GetTypeId();

    /// @p delays holds one-way seconds, row after row; the row is the sender's.
    void SetDelays(uint32_t sites, std::vector<float> delays);

    uint32_t GetSiteCount() const override
    {
        return m_sites;
    }

    double GetSiteDelay(uint32_t from, uint32_t to) const override
    {
        return m_delays[std::size_t{from} * m_sites + to];
    }

  private:
    uint32_t m_sites{0};
    std::vector<float> m_delays;
};

/// Network coordinates: the delay is the Euclidean distance plus the heights of both ends.
class CoordinateLatencyModel : public SiteLatencyModel
{
  public:
    static TypeId GetTypeId();

    /// Add a site, with as many coordinates as the others. All values are in seconds.
    void AddSite(const std::vector<double>& coordinates, double height = 0);

    uint32_t GetSiteCount() const override
    {
        return m_values.size() / (m_dimensions + 1);
    }

    double GetSiteDelay(uint32_t from, uint32_t to) const override;

  private:
    std::size_t m_dimensions{0};
    std::vector<double> m_values; ///< For each site its coordinates, then its height.
};

} // namespace ns3::overlay

#endif // UNDERLAY_SITE_LATENCY_MODEL_H
