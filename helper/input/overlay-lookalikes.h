// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_LOOKALIKES_H
#define OVERLAY_LOOKALIKES_H

#include <optional>
#include <string>
#include <vector>

namespace ns3::overlay
{

/// A warning if two of the nodes' @p names differ only in letter case, Unicode form or final point.
std::optional<std::string> WarnOfLookalikes(const std::vector<std::string>& names);

} // namespace ns3::overlay

#endif // OVERLAY_LOOKALIKES_H
