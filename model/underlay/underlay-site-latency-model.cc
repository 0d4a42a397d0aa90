// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/underlay-site-latency-model.h"

#include "ns3/abort.h"
#include "ns3/overlay-time.h"

#include <algorithm>
#include <map>

namespace ns3::overlay
{

NS_OBJECT_ENSURE_REGISTERED(SiteLatencyModel);
NS_OBJECT_ENSURE_REGISTERED(MatrixLatencyModel);
NS_OBJECT_ENSURE_REGISTERED(CoordinateLatencyModel);

TypeId
SiteLatencyModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::overlay::SiteLatencyModel")
            .SetParent<LatencyModel>()
            .SetGroupName("Overlay")
            .AddAttribute(
                "LocalDelay",
                "The one-way delay between two hosts of one site, where the data gives none.",
                TimeValue(MicroSeconds(500)),
                MakeTimeAccessor(&SiteLatencyModel::m_localDelay),
                MakeTimeChecker(Time()));
    return tid;
}

void
SiteLatencyModel::SetSite(uint32_t host, uint32_t site)
{
    NS_ABORT_MSG_IF(host >= m_siteOf.size() || site >= GetSiteCount(), "No such host or site");
    m_siteOf[host] = site;
}

void
SiteLatencyModel::Place(uint32_t hosts, Rng& rng)
{
    NS_ABORT_MSG_IF(GetSiteCount() == 0, "The latency model has no sites");
    std::vector<uint32_t> order = rng.Choose(GetSiteCount(), 1);
    m_siteOf.resize(hosts);
    for (uint32_t host = 0; host < hosts; ++host)
    {
        m_siteOf[host] = order[host % order.size()];
    }
    rng.Shuffle(m_siteOf);
}

double
SiteLatencyModel::GetMeanDelay(uint32_t from, uint32_t to) const
{
    return GetDelayBetween(m_siteOf[from], m_siteOf[to]);
}

double
SiteLatencyModel::GetDelayBetween(uint32_t from, uint32_t to) const
{
    double delay = GetSiteDelay(from, to);
    return delay > 0 ? delay : ToSeconds(m_localDelay);
}

LatencyModel::Division
SiteLatencyModel::Divide(uint32_t hosts, uint32_t ranks) const
{
    constexpr std::size_t MAX_SITES = 10'000; // Every pair of them is looked at.
    std::map<uint32_t, uint64_t> hostsAt;
    for (uint32_t site : m_siteOf)
    {
        ++hostsAt[site];
    }
    if (hostsAt.size() > MAX_SITES || hostsAt.size() < 2)
    {
        return LatencyModel::Divide(hosts, ranks);
    }

    // The ranks are filled in turn, each time with the site that is nearest to those placed.
    std::vector<std::pair<double, uint32_t>> waiting;
    waiting.reserve(hostsAt.size());
    for (const auto& entry : hostsAt)
    {
        waiting.emplace_back(HUGE_VAL, entry.first);
    }
    std::map<uint32_t, uint32_t> rankOf;
    Division division{{}, LONGEST_SECONDS};
    for (uint64_t placed = 0, rank = 0; !waiting.empty();)
    {
        auto nearest = std::min_element(waiting.begin(), waiting.end());
        auto [gap, site] = *nearest;
        waiting.erase(nearest);
        if (placed * ranks / hosts > rank)
        {
            rank = placed * ranks / hosts;
            division.leastDelay = std::min(division.leastDelay, gap);
        }
        rankOf[site] = rank;
        placed += hostsAt[site];
        for (auto& [itsGap, other] : waiting)
        {
            itsGap = std::min({itsGap, GetDelayBetween(site, other), GetDelayBetween(other, site)});
        }
    }
    for (uint32_t site : m_siteOf)
    {
        division.ranks.push_back(rankOf[site]);
    }
    return division;
}

TypeId
MatrixLatencyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::overlay::MatrixLatencyModel")
                            .SetParent<SiteLatencyModel>()
                            .SetGroupName("Overlay")
                            .AddConstructor<MatrixLatencyModel>();
    return tid;
}

void
MatrixLatencyModel::SetDelays(uint32_t sites, std::vector<float> delays)
{
    NS_ABORT_MSG_IF(delays.size() != std::size_t{sites} * sites, "The matrix is not square");
    m_sites = sites;
    m_delays = std::move(delays);
}

TypeId
CoordinateLatencyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::overlay::CoordinateLatencyModel")
                            .SetParent<SiteLatencyModel>()
                            .SetGroupName("Overlay")
                            .AddConstructor<CoordinateLatencyModel>();
    return tid;
}

void
CoordinateLatencyModel::AddSite(const std::vector<double>& coordinates, double height)
{
    NS_ABORT_MSG_IF(!m_values.empty() && coordinates.size() != m_dimensions,
                    "The sites differ in their number of coordinates");
    m_dimensions = coordinates.size();
    m_values.insert(m_values.end(), coordinates.begin(), coordinates.end());
    m_values.push_back(height);
}

double
CoordinateLatencyModel::GetSiteDelay(uint32_t from, uint32_t to) const
{
    const double* a = &m_values[from * (m_dimensions + 1)];
    const double* b = &m_values[to * (m_dimensions + 1)];
    double squares = 0;
    for (std::size_t i = 0; i < m_dimensions; ++i)
    {
        squares += (a[i] - b[i]) * (a[i] - b[i]);
    }
    return std::sqrt(squares) + a[m_dimensions] + b[m_dimensions];
}

} // namespace ns3::overlay
