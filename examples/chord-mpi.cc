// SPDX-License-Identifier: GPL-2.0-only

// One Chord ring under churn, over as many ranks as there are: mpiexec -n 2 chord-mpi
// Every rank builds the whole scenario, and simulates its own share of the hosts.

#include "ns3/chord-helper.h"
#include "ns3/dht-lookup-collector.h"
#include "ns3/overlay-churn-helper.h"
#include "ns3/overlay-ranks.h"
#include "ns3/overlay-workload.h"
#include "ns3/underlay-helper.h"

using namespace ns3;
using namespace ns3::overlay;

int
main()
{
    Ranks::Enable(); // Without MPI there is one rank.

    NodeContainer hosts;
    hosts.Create(400);
    UnderlayHelper underlay;
    underlay.Install(hosts);
    underlay.AssignStreams(1'000'000);
    underlay.Distribute();

    // With fixed streams, the ranks are sure to draw the same ids, churn and lookups.
    ChordHelper chord;
    ApplicationContainer peers = chord.Install(hosts);
    chord.AssignStreams(2'000'000);
    chord.PopulateTables();
    ChurnHelper churn;
    churn.SetModel({PeriodModel::Exponential(Hours(1)), PeriodModel::Exponential(Hours(1))});
    churn.AssignStreams(3'000'000);
    churn.Install(peers);
    Workload lookups(chord.GetMembership(), Seconds(10), Seconds(0), Workload::LookUpRandomKey);
    lookups.AssignStreams(4'000'000);

    Measurement measurement(Seconds(10), Minutes(1));
    measurement.Add<DhtLookupCollector>(chord);
    Metrics metrics = measurement.Run();
    if (Ranks::GetOwn() == 0)
    {
        metrics.PrintSummary(std::cout);
    }

    Simulator::Destroy();
    Ranks::Disable();
    return metrics.Get("lookup.success") > 0.99 ? 0 : 1;
}
