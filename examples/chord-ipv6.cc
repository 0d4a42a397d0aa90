// SPDX-License-Identifier: GPL-2.0-only

// Chord on IPv6 alone: 20 hosts round one router, whose ring is built by real joins.

#include "ns3/chord-helper.h"
#include "ns3/dht-lookup-collector.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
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
    InternetStackHelper stack;
    stack.SetIpv4StackInstall(false);
    stack.InstallAll();

    PointToPointHelper link;
    link.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    link.SetChannelAttribute("Delay", StringValue("10ms"));
    Ipv6AddressHelper addresses(Ipv6Address("fd00::"), Ipv6Prefix(64));
    for (uint32_t i = 0; i < hosts.GetN(); ++i)
    {
        Ipv6InterfaceContainer ends = addresses.Assign(link.Install(hosts.Get(i), router));
        ends.SetForwarding(1, true);
        ends.SetDefaultRouteInAllNodes(1);
        addresses.NewNetwork();
    }

    ChordHelper chord;
    chord.Install(hosts);
    Time built = chord.SpreadJoins();

    Workload lookups(chord.GetMembership(), Seconds(10), built, Workload::LookUpRandomKey);
    Measurement measurement(built, Minutes(2));
    measurement.Add<DhtLookupCollector>(chord);
    Metrics metrics = measurement.Run();
    metrics.PrintSummary(std::cout);

    Contact first = chord.GetPeer(0)->GetContact();
    std::cout << "The first peer is " << first << ".\n";
    Simulator::Destroy();
    return first.endpoint.isIpv6 && metrics.Get("lookup.success") == 1 ? 0 : 1;
}
