// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/underlay-latency-model.h"

#include "ns3/overlay-time.h"

namespace ns3::overlay
{

NS_OBJECT_ENSURE_REGISTERED(LatencyModel);
NS_OBJECT_ENSURE_REGISTERED(ConstantLatencyModel);
NS_OBJECT_ENSURE_REGISTERED(ExponentialLatencyModel);

TypeId
LatencyModel::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::overlay::LatencyModel").SetParent<Object>().SetGroupName("Overlay");
    return tid;
}

LatencyModel::Division
LatencyModel::Divide(uint32_t hosts, uint32_t ranks) const
{
    Division division;
    for (uint32_t host = 0; host < hosts; ++host)
    {
        division.ranks.push_back(host % ranks);
    }
    return division;
}

TypeId
ConstantLatencyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::overlay::ConstantLatencyModel")
                            .SetParent<LatencyModel>()
                            .SetGroupName("Overlay")
                            .AddConstructor<ConstantLatencyModel>()
                            .AddAttribute("Delay",
                                          "The one-way delay.",
                                          TimeValue(MilliSeconds(50)),
                                          MakeTimeAccessor(&ConstantLatencyModel::m_delay),
                                          MakeTimeChecker(Time()));
    return tid;
}

double
ConstantLatencyModel::GetMeanDelay(uint32_t /* from */, uint32_t /* to */) const
{
    return ToSeconds(m_delay);
}

LatencyModel::Division
ConstantLatencyModel::Divide(uint32_t hosts, uint32_t ranks) const
{
    return {LatencyModel::Divide(hosts, ranks).ranks, ToSeconds(m_delay)};
}

TypeId
ExponentialLatencyModel::GetTypeId()
{
    static TypeId tid = TypeId("ns3::overlay::ExponentialLatencyModel")
                            .SetParent<LatencyModel>()
                            .SetGroupName("Overlay")
                            .AddConstructor<ExponentialLatencyModel>()
                            .AddAttribute("Mean",
                                          "The mean one-way delay.",
                                          TimeValue(MilliSeconds(50)),
                                          MakeTimeAccessor(&ExponentialLatencyModel::m_mean),
                                          MakeTimeChecker(Time()));
    return tid;
}

double
ExponentialLatencyModel::GetMeanDelay(uint32_t /* from */, uint32_t /* to */) const
{
    return ToSeconds(m_mean);
}

double
ExponentialLatencyModel::DrawDelay(uint32_t /* from */, uint32_t /* to */, Rng& rng) const
{
    return rng.Exponential(ToSeconds(m_mean));
}

} // namespace ns3::overlay
