// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-ranks.h"

#include "ns3/abort.h"
#include "ns3/global-value.h"
#include "ns3/overlay-config.h"
#include "ns3/string.h"

#if OVERLAY_HAS_MPI
#include "ns3/mpi-interface.h"
#endif

#include <climits>

namespace ns3::overlay
{

#if OVERLAY_HAS_MPI

namespace
{

std::vector<std::string>
GatherBytes(const std::string& bytes, bool isForAll)
{
    if (Ranks::GetCount() == 1)
    {
        return {bytes};
    }
    MPI_Comm ranks = MpiInterface::GetCommunicator();
    uint64_t ownSize = bytes.size();
    std::vector<uint64_t> longSizes(Ranks::GetCount());
    MPI_Allgather(&ownSize, 1, MPI_UINT64_T, longSizes.data(), 1, MPI_UINT64_T, ranks);
    uint64_t total = std::accumulate(longSizes.begin(), longSizes.end(), uint64_t{0});
    NS_ABORT_MSG_IF(total > INT_MAX, "The ranks cannot gather more than 2 GiB at once");

    std::vector<int> sizes(longSizes.begin(), longSizes.end());
    std::vector<int> starts(sizes.size());
    std::partial_sum(sizes.begin(), sizes.end() - 1, starts.begin() + 1);
    bool receives = isForAll || Ranks::GetOwn() == 0;
    std::string all(receives ? total : 0, '\0');
    int size = sizes[Ranks::GetOwn()];
    if (isForAll)
    {
        MPI_Allgatherv(bytes.data(),
                       size,
                       MPI_CHAR,
                       all.data(),
                       sizes.data(),
                       starts.data(),
                       MPI_CHAR,
                       ranks);
    }
    else
    {
        MPI_Gatherv(bytes.data(),
                    size,
                    MPI_CHAR,
                    all.data(),
                    sizes.data(),
                    starts.data(),
                    MPI_CHAR,
                    0,
                    ranks);
    }

    std::vector<std::string> parts;
    for (std::size_t rank = 0; receives && rank < sizes.size(); ++rank)
    {
        parts.push_back(all.substr(starts[rank], sizes[rank]));
    }
    return parts;
}

} // namespace

bool
Ranks::Enable()
{
    GlobalValue::Bind("SimulatorImplementationType", StringValue("ns3::DistributedSimulatorImpl"));
    MpiInterface::Enable(nullptr, nullptr);
    return true;
}

void
Ranks::Disable()
{
    if (MpiInterface::IsEnabled())
    {
        MpiInterface::Disable();
    }
}

uint32_t
Ranks::GetCount()
{
    return MpiInterface::GetSize();
}

uint32_t
Ranks::GetOwn()
{
    return MpiInterface::GetSystemId();
}

std::vector<std::string>
Ranks::Gather(const std::string& bytes)
{
    return GatherBytes(bytes, true);
}

std::vector<std::string>
Ranks::GatherAtFirst(const std::string& bytes)
{
    return GatherBytes(bytes, false);
}

void
Ranks::SumEach(std::vector<uint64_t>& counts)
{
    if (GetCount() > 1)
    {
        MPI_Allreduce(MPI_IN_PLACE,
                      counts.data(),
                      static_cast<int>(counts.size()),
                      MPI_UINT64_T,
                      MPI_SUM,
                      MpiInterface::GetCommunicator());
    }
}

#else

bool
Ranks::Enable()
{
    return false;
}

void
Ranks::Disable()
{
}

uint32_t
Ranks::GetCount()
{
    return 1;
}

uint32_t
Ranks::GetOwn()
{
    return 0;
}

std::vector<std::string>
Ranks::Gather(const std::string& bytes)
{
    return {bytes};
}

std::vector<std::string>
Ranks::GatherAtFirst(const std::string& bytes)
{
    return {bytes};
}

void
Ranks::SumEach(std::vector<uint64_t>& /* counts */)
{
}

#endif

} // namespace ns3::overlay
