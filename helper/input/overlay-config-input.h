// SPDX-License-Identifier: GPL-2.0-only

#ifndef OVERLAY_CONFIG_INPUT_H
#define OVERLAY_CONFIG_INPUT_H

#include "ns3/overlay-input.h"

#include <string>

namespace ns3::overlay
{

/**
 * Set the defaults and the global values in a file of ns-3's ConfigStore, as text or XML. Where
 * ConfigStore would abort or pass a line over, this throws an InputError that names it.
 */
void LoadAttributeDefaults(const std::string& path, InputLog& log);

} // namespace ns3::overlay

#endif // OVERLAY_CONFIG_INPUT_H
