// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-measurement.h"

#include "ns3/abort.h"
#include "ns3/overlay-compat.h"
#include "ns3/overlay-ranks.h"
#include "ns3/overlay-time.h"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <utility>

namespace ns3::overlay
{

namespace
{
const std::optional<Time> END; ///< In place of the limit of a further step.
} // namespace

double
GetCpuSeconds()
{
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

Measurement::Measurement(const Time& start, const std::optional<Time>& duration)
    : m_start(start),
      m_end(duration ? start + *duration : Time::Max()),
      m_sampleInterval(duration ? Max(*duration / 100, Seconds(1)) : Seconds(10))
{
}

void
Measurement::SetJob(std::function<double()> done)
{
    m_job = std::move(done);
}

void
Measurement::SetRecord(RunRecord* record)
{
    m_record = record;
}

void
Measurement::SetSampleInterval(const Time& interval)
{
    NS_ABORT_MSG_IF(!interval.IsStrictlyPositive(), "The sample interval must be above zero");
    m_sampleInterval = interval;
}

void
Measurement::SetEventSampling(uint32_t n)
{
    m_eventSampling = n;
}

void
Measurement::SetMonitor(Monitor monitor)
{
    m_monitor = std::move(monitor);
}

Metrics
Measurement::Run()
{
    NS_ABORT_MSG_IF(m_end == Time::Max() && !m_job, "A measurement needs a duration or a job");
    NS_ABORT_MSG_IF(m_phase != WARMING_UP || m_start < Simulator::Now(),
                    "A measurement runs once, from before its start");
    for (const auto& collector : m_collectors)
    {
        NS_ABORT_MSG_IF(Ranks::GetCount() > 1 && !collector->SpansRanks(),
                        "A collector of this measurement does not work over several ranks");
    }
    NS_ABORT_MSG_IF(m_record && Ranks::GetOwn() != 0, "Only rank 0 may have a record");
    m_isRecorded = Ranks::Any(m_record != nullptr);
    RunSteps(m_start,
             [this] { return m_wasInterrupted || Simulator::Now() >= m_start ? END : m_start; });

    m_start = Simulator::Now(); // Earlier than planned if interrupted.
    m_phase = MEASURING;
    for (const auto& collector : m_collectors)
    {
        collector->Begin();
    }
    double cpuAtStart = GetCpuSeconds();
    auto clockAtStart = std::chrono::steady_clock::now();
    m_nextSample = m_start;
    RunSteps(Sample(), [this] { return Sample(); });
    double cpu = Ranks::Sum(GetCpuSeconds() - cpuAtStart);
    std::chrono::duration<double> wall = std::chrono::steady_clock::now() - clockAtStart;
    m_end = Simulator::Now();
    m_phase = DRAINING;
    for (const auto& collector : m_collectors)
    {
        collector->End();
    }

    for (const auto& collector : m_collectors)
    {
        auto drain = [&] {
            return m_wasInterrupted || !Ranks::Any(collector->IsBusy()) ? END : Time::Max();
        };
        RunSteps(drain(), drain);
    }

    Metrics metrics;
    for (const auto& collector : m_collectors)
    {
        collector->Report(metrics);
    }
    metrics.Set("time.measured_s", GetElapsed(), "Simulated time measured (s)");
    metrics.Set("run.cpu_s", cpu, "CPU time while measuring (s)");
    metrics.Set("run.wall_s",
                wall.count(),
                Ranks::GetCount() > 1 ? "Time on the clock while measuring (s)" : "");
    metrics.Set("run.ranks", Ranks::GetCount(), Ranks::GetCount() > 1 ? "Ranks" : "");
    return metrics;
}

std::optional<Time>
Measurement::Sample()
{
    bool isOver =
        m_wasInterrupted || Simulator::Now() >= m_end || (m_job && !Ranks::Any(m_job() < 1));
    if (Simulator::Now() >= m_nextSample || isOver)
    {
        for (const auto& collector : m_collectors)
        {
            collector->Sample();
        }
        m_nextSample += m_sampleInterval;
    }
    return isOver ? END : Min(m_nextSample, m_end);
}

// The simulator is not stopped between steps, as the distributed one visits every node whenever it
// starts. All ranks are granted the same window of time, so they can meet within an event.
void
Measurement::RunSteps(std::optional<Time> limit, const std::function<std::optional<Time>()>& next)
{
    std::function<void()> endStep;
    auto beginStep = [&] {
        // The second hop lets events of the same instant go first, such as applications' starts.
        ScheduleFunction(Min(*limit - Simulator::Now(), Seconds(1)),
                         [&] { ScheduleFunction(Time(), [&] { endStep(); }); });
    };
    endStep = [&] {
        m_rankRows.Deliver(m_record);
        if (m_record)
        {
            m_record->Flush();
        }
        m_wasInterrupted = Ranks::Any(m_monitor && !m_monitor(GetProgress()));
        limit = next();
        limit ? beginStep() : Simulator::Stop();
    };
    if (limit)
    {
        beginStep();
    }
    while (limit)
    {
        Simulator::Run();
    }
}

double
Measurement::GetProgress() const
{
    double byTime = ToSeconds(Simulator::Now()) / ToSeconds(m_end);
    return std::min(1.0, m_job && m_phase != WARMING_UP ? std::max(byTime, m_job()) : byTime);
}

double
Measurement::GetOffset(const Time& time) const
{
    return ToSeconds(time - m_start);
}

double
Measurement::GetElapsed() const
{
    return std::max(0.0, GetOffset(Min(Simulator::Now(), m_end)));
}

EventTable*
Measurement::GetTable(const std::string& name, const std::vector<std::string>& columns) const
{
    return m_record ? &m_record->GetTable(name, columns) : nullptr;
}

EventTable&
Measurement::GetEventTable(const std::string& name, const std::vector<std::string>& columns)
{
    return m_record ? m_record->GetTable(name, columns) : m_rankRows.GetTable(name, columns);
}

void
Measurement::AddSample(const std::string& name, const Value& value)
{
    if (EventTable* series = GetTable("series", {"name TEXT", "time_s REAL", "value REAL"}))
    {
        series->Add(name, GetElapsed(), value);
    }
}

void
Measurement::AddSuccessSample(const std::string& name, uint64_t successes, uint64_t count)
{
    Ranks::Pool(successes, count);
    auto [successesBefore, countBefore] = std::exchange(m_sampled[name], {successes, count});
    AddSample(name, Ratio(successes - successesBefore, count - countBefore));
}

} // namespace ns3::overlay
