// SPDX-License-Identifier: GPL-2.0-only

// Chord on a stock ns-3 topology: 20 hosts on point-to-point links round one router.

#include "ns3/chord-helper.h"
#include "ns3/dht-lookup-collector.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-global-routing-helper.h"
#include "ns3/overlay-churn-helper.h"
#include "ns3/overlay-workload.h"
#include "ns3/point-to-point-helper.h"
#include "ns3/string.h"

using namespace ns3;
using namespace ns3::overlay;

int
main()
{
    auto router = CreateObject<Node>();
    NodeContainer hosts;
    hosts.Create(20);
    InternetStackHelper().InstallAll();

    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    link.SetChannelAttribute("Delay", StringValue("10ms"));
    Ipv4AddressHelper addresses("10.1.0.0", "255.255.255.0");
    for (uint32_t i = 0; i < hosts.GetN(); ++i)
    {
        addresses.Assign(link.Install(hosts.Get(i), router));
        addresses.NewNetwork();
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();

    ChordHelper chord;
    ApplicationContainer peers = chord.Install(hosts);
    Time built = chord.SpreadJoins();

    ChurnHelper churn;
    churn.SetModel({PeriodModel::Exponential(Minutes(30)), PeriodModel::Exponential(Minutes(5))});
    churn.SetStart(built);
    churn.Install(peers);

    Workload lookups(chord.GetMembership(), Seconds(10), built, Workload::LookUpRandomKey);
    Measurement measurement(built, Minutes(10));
    measurement.Add<DhtLookupCollector>(chord);
    Metrics metrics = measurement.Run();
    metrics.PrintSummary(std::cout);

    Simulator::Destroy();
    return metrics.Get("lookup.success") > 0.98 ? 0 : 1;
}
