// SPDX-License-Identifier: GPL-2.0-only

#include "ns3/overlay-churn-input.h"

#include "ns3/double.h"
#include "ns3/overlay-attribute-input.h"
#include "ns3/overlay-quantities.h"

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <map>
#include <set>

namespace ns3::overlay
{

namespace
{
double
GetParameter(const RandomVariableStream& variable, const std::string& name)
{
    DoubleValue value;
    variable.GetAttribute(name, value);
    return value.Get();
}

/// One of ns-3's random variables, if it can neither crash nor draw for ever.
Ptr<RandomVariableStream>
ParseVariable(const std::string& text, int64_t stream)
{
    static const std::set<std::string> families{"Constant",
                                                "Exponential",
                                                "Gamma",
                                                "LogNormal",
                                                "Normal",
                                                "Pareto",
                                                "Triangular",
                                                "Uniform",
                                                "Weibull"};
    ObjectFactory factory = ParseObjectFactory(text);
    TypeId type = factory.GetTypeId();
    if (std::none_of(families.begin(), families.end(), [&](const std::string& family) {
            return type.GetName() == "ns3::" + family + "RandomVariable";
        }))
    {
        throw InputError(Quote(text) + " is not a random variable of the families " +
                         boost::join(families, ", "));
    }
    auto variable = factory.Create<RandomVariableStream>();
    variable->SetStream(stream);
    for (std::size_t i = 0; i < type.GetAttributeN(); ++i)
    {
        DoubleValue value;
        std::string name = type.GetAttribute(i).name;
        if (name != "Mu" && type.GetAttribute(i).accessor->Get(PeekPointer(variable), value) &&
            value.Get() < 0)
        {
            throw InputError("its " + name + " is negative");
        }
    }

    // A variable with a bound draws until a value lies within it.
    if (TypeId::AttributeInformation bound; type.LookupAttributeByName("Bound", &bound))
    {
        bool isNormal = type == NormalRandomVariable::GetTypeId();
        double centre = isNormal ? GetParameter(*variable, "Mean") : 0;
        double limit = GetParameter(*variable, "Bound");
        factory.Set("Bound", *bound.originalInitialValue);
        auto unbounded = factory.Create<RandomVariableStream>();
        unbounded->SetStream(stream);
        int within = 0;
        for (int i = 0; i < 1000; ++i)
        {
            within += std::abs(unbounded->GetValue() - centre) <= limit ? 1 : 0;
        }
        if (within < 50 && (isNormal || limit > 0))
        {
            throw InputError("its Bound leaves out nearly all of its values");
        }
    }
    return variable;
}

std::optional<PeriodModel>
ParsePeriod(const std::string& text, int64_t stream)
{
    static const std::map<std::string, PeriodModel (*)(double, const Time&)> shaped{
        {"weibull", PeriodModel::Weibull},
        {"pareto", PeriodModel::Pareto},
        {"lognormal", PeriodModel::LogNormal}};
    std::vector<std::string> parts = Split(text, ':');
    if (parts[0] == "exponential")
    {
        if (parts.size() != 2)
        {
            throw InputError("write exponential:MEAN, such as exponential:1h");
        }
        return PeriodModel::Exponential(ParseInterval(parts[1]));
    }
    if (auto family = shaped.find(parts[0]); family != shaped.end())
    {
        if (parts.size() != 3)
        {
            throw InputError(
                Concat("write ", parts[0], ":SHAPE:MEAN, such as ", parts[0], ":1.5:1h"));
        }
        return family->second(ParseNumber(parts[1]), ParseInterval(parts[2]));
    }
    if (text.substr(0, 5) != "ns3::")
    {
        return std::nullopt;
    }
    return PeriodModel::FromVariable(ParseVariable(text, stream));
}
} // namespace

std::optional<ChurnModel>
ParseChurnModel(const std::string& text, int64_t stream)
{
    if (text == "kad")
    {
        return ChurnModel::Kad();
    }
    if (text == "freenet")
    {
        return ChurnModel::Freenet();
    }
    std::optional<PeriodModel> period = ParsePeriod(text, stream);
    return period ? std::optional(ChurnModel{*period, *period}) : std::nullopt;
}

} // namespace ns3::overlay
