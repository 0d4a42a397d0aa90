// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-lookalikes.h"

#include "ns3/overlay-input.h"
#include "ns3/overlay-quantities.h"

#include <algorithm>
#include <boost/locale/conversion.hpp>
#include <boost/locale/generator.hpp>
#include <unordered_map>

namespace ns3::overlay
{

std::optional<std::string>
WarnOfLookalikes(const std::vector<std::string>& names)
{
    std::unordered_map<std::string, const std::string*> byKey;
    for (const std::string& name : names)
    {
        if (name.find_first_not_of("0123456789") == std::string::npos)
        {
            continue;
        }
        std::string key = ToLower(name.substr(0, name.find_last_not_of('.') + 1));
        if (std::any_of(key.begin(), key.end(), [](char c) { return (c & 0x80) != 0; }))
        {
            static const std::locale unicode = boost::locale::generator()("en_US.UTF-8");
            key = boost::locale::fold_case(
                boost::locale::normalize(key, boost::locale::norm_nfkc, unicode),
                unicode);
        }
        if (auto [known, isNew] = byKey.emplace(key, &name); !isNew)
        {
            return Concat("names that look alike, such as ",
                          Quote(*known->second),
                          " and ",
                          Quote(name),
                          ", are different nodes");
        }
    }
    return std::nullopt;
}

} // namespace ns3::overlay
