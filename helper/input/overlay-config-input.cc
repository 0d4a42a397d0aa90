// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-config-input.h"

#include "ns3/global-value.h"
#include "ns3/overlay-attribute-input.h"
#include "ns3/overlay-quantities.h"
#include "ns3/overlay-text-file.h"
#include "ns3/overlay-xml.h"
#include "ns3/string.h"

#include <algorithm>

namespace ns3::overlay
{

namespace
{

/// Whether @p value is what ConfigStore would save now. It saves much that cannot be read back.
bool
IsPresentDefault(const std::string& name, const std::string& value)
{
    if (StringValue global; GlobalValue::GetValueByNameFailSafe(name, global))
    {
        return global.Get() == value;
    }
    TypeId::AttributeInformation attribute = FindAttribute(name);
    return attribute.initialValue->SerializeToString(attribute.checker) == value;
}

void
ApplySetting(const TextFile& file,
             std::size_t line,
             const std::string& kind,
             const std::string& name,
             const std::string& value)
{
    if (kind != "default" && kind != "global" && kind != "value")
    {
        file.Fail(line, "expected default, global or value, not " + Quote(kind));
    }
    // A value is of one object, and none exists yet. The store's own settings are the caller's.
    if (kind == "value" || name.rfind("ns3::ConfigStore::", 0) == 0)
    {
        return;
    }
    try
    {
        if (!IsPresentDefault(name, value))
        {
            SetAttributeDefault(name, value);
        }
    }
    catch (const InputError& error)
    {
        file.Fail(line, Quote(name) + ": " + error.what());
    }
}

/// Cut the first word off @p text.
std::string
TakeWord(std::string_view& text)
{
    std::string word(text.substr(0, text.find_first_of(" \t")));
    text = Trim(text.substr(word.size()));
    return word;
}

} // namespace

void
LoadAttributeDefaults(const std::string& path, InputLog& log)
{
    TextFile file(path, log);
    if (file.IsXml())
    {
        boost::property_tree::ptree tree = ReadXml(file);
        if (tree.count("ns3") == 0)
        {
            file.Fail(0, "is XML, but has no element <ns3>");
        }
        for (const auto& [tag, element] : tree.get_child("ns3"))
        {
            if (tag != "<xmlattr>")
            {
                ApplySetting(file,
                             0,
                             tag,
                             element.get("<xmlattr>.name", ""),
                             element.get("<xmlattr>.value", ""));
            }
        }
        return;
    }
    std::size_t number = 1;
    for (std::string_view rest = file.GetText(); !rest.empty(); ++number)
    {
        std::string_view line = rest.substr(0, rest.find('\n'));
        rest.remove_prefix(std::min(line.size() + 1, rest.size()));
        line = Trim(line);
        if (line.empty() || line[0] == '#')
        {
            continue;
        }
        std::string kind = ToLower(TakeWord(line));
        std::string name = TakeWord(line);
        bool isQuoted = line.size() >= 2 && line.front() == '"' && line.back() == '"';
        ApplySetting(file,
                     number,
                     kind,
                     name,
                     std::string(isQuoted ? line.substr(1, line.size() - 2) : line));
    }
}

} // namespace ns3::overlay
