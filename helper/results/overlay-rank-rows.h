// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_RANK_ROWS_H
#define OVERLAY_RANK_ROWS_H

#include "ns3/overlay-run-record.h"

#include <map>
#include <string>
#include <vector>

namespace ns3::overlay
{

/// The rows of events that a rank other than 0 has for the run's record.
class RankRows
{
  public:
    /// Like RunRecord::GetTable().
    EventTable& GetTable(const std::string& name, const std::vector<std::string>& columns);

    /// Move the rows of every rank to @p record, which only rank 0 has. All ranks must call it.
    void Deliver(RunRecord* record);

  private:
    std::map<std::string, EventTable> m_tables;
};

} // namespace ns3::overlay

#endif // OVERLAY_RANK_ROWS_H
