// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-xml.h"

#define BOOST_BIND_GLOBAL_PLACEHOLDERS // Boost 1.74 warns of its own use of them.
#include <algorithm>
#include <boost/property_tree/xml_parser.hpp>
#include <string_view>

namespace ns3::overlay
{

namespace
{
constexpr int MAX_DEPTH = 200;
constexpr std::size_t MAX_ELEMENTS = 10'000'000;
constexpr std::string_view XML_SPACE = " \t\n";

/// What follows the first @p end in @p text; nothing if there is none.
std::string_view
SkipPast(std::string_view text, std::string_view end)
{
    std::size_t at = text.find(end);
    return at == std::string_view::npos ? std::string_view() : text.substr(at + end.size());
}

std::string_view
SkipToAny(std::string_view text, std::string_view characters)
{
    return text.substr(std::min(text.find_first_of(characters), text.size()));
}

/// What follows a declaration such as a DOCTYPE, which may have brackets with more of them inside.
std::string_view
SkipDeclaration(std::string_view text)
{
    bool mayNest = text.substr(0, 8) == "!DOCTYPE" && text.find_first_of(XML_SPACE) == 8;
    for (int brackets = 0; !text.empty() && (brackets > 0 || text[0] != '>'); text.remove_prefix(1))
    {
        brackets += mayNest && text[0] == '[' ? 1 : brackets > 0 && text[0] == ']' ? -1 : 0;
    }
    return text;
}

/// The rest of @p text from the '>' or the "/>" that ends the start tag with which it begins.
std::string_view
SkipStartTag(std::string_view text)
{
    for (text = SkipToAny(SkipToAny(text, " \t\n/>"), "=/>"); text.substr(0, 1) == "=";
         text = SkipToAny(text, "=/>"))
    {
        text = SkipToAny(text, "\"'");
        text = text.empty() ? text : SkipPast(text.substr(1), text.substr(0, 1));
    }
    return text;
}

/// Boost's parser recurses, and takes hundreds of bytes for an element. So look before it does.
void
CheckSize(const TextFile& file)
{
    int depth = 0;
    std::size_t elements = 0;
    for (std::string_view text = SkipPast(file.GetText(), "<"); !text.empty();
         text = SkipPast(text, "<"))
    {
        if (text.substr(0, 3) == "!--")
        {
            text = SkipPast(text.substr(3), "-->");
        }
        else if (text.substr(0, 8) == "![CDATA[")
        {
            text = SkipPast(text, "]]>");
        }
        else if (text[0] == '!')
        {
            text = SkipDeclaration(text);
        }
        else if (text[0] == '?')
        {
            text = SkipPast(text.substr(1), "?>");
        }
        else if (text[0] == '/')
        {
            depth = std::max(depth - 1, 0);
            text = SkipPast(text, ">");
        }
        else
        {
            text = SkipStartTag(text);
            depth += text.substr(0, 1) == "/" ? 0 : 1;
            ++elements;
        }
        if (depth > MAX_DEPTH)
        {
            file.Fail(0, Concat("nests elements deeper than the limit of ", MAX_DEPTH));
        }
        if (elements > MAX_ELEMENTS)
        {
            file.Fail(0, Concat("has more than the limit of ", MAX_ELEMENTS, " elements"));
        }
    }
}

} // namespace

boost::property_tree::ptree
ReadXml(const TextFile& file)
{
    namespace xml = boost::property_tree::xml_parser;
    CheckSize(file);
    boost::property_tree::ptree tree;
    std::istringstream in(file.GetText());
    try
    {
        xml::read_xml(in, tree, xml::trim_whitespace | xml::no_comments);
    }
    catch (const xml::xml_parser_error& error)
    {
        file.Fail(error.line(), "malformed XML: " + error.message());
    }
    return tree;
}

} // namespace ns3::overlay
