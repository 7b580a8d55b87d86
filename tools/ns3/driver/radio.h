// ns-3's nodes, channel and Wi-Fi devices for a network.

#pragma once

#include "network.h"
#include "retries.h"

#include <ns3/mobility-module.h>
#include <ns3/network-module.h>
#include <ns3/propagation-module.h>
#include <ns3/wifi-module.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace ns3::driver
{

constexpr double kThermalNoiseMw = 1.3803e-23 * 290 * 20e6 * 1e3; // 20 MHz, for 802.11b too
constexpr double kNoLinkLossDb = 1000;

inline NodeContainer
BuildNodes(const Network& net)
{
    NodeContainer nodes;
    for (const NodeSpec& spec : net.nodes)
    {
        auto place = CreateObject<ConstantPositionMobilityModel>();
        place->SetPosition(spec.position);
        auto node = CreateObject<Node>();
        node->AggregateObject(place);
        nodes.Add(node);
    }
    return nodes;
}

inline Ptr<PropagationLossModel>
BuildPathLoss(const Network& net, const NodeContainer& nodes)
{
    auto byDistance = CreateObject<LogDistancePropagationLossModel>();
    byDistance->SetReference(1, net.referenceLossDb);
    byDistance->SetPathLossExponent(net.exponent);
    const auto isPlaced = [](const NodeSpec& spec) { return spec.placed; };
    if (net.links.empty() && std::all_of(net.nodes.begin(), net.nodes.end(), isPlaced))
    {
        return byDistance;
    }

    const auto place = [&](uint32_t node) { return nodes.Get(node)->GetObject<MobilityModel>(); };
    auto byPair = CreateObject<MatrixPropagationLossModel>();
    byPair->SetDefaultLoss(kNoLinkLossDb);
    for (uint32_t a = 0; a < nodes.GetN(); ++a)
    {
        for (uint32_t b = 0; b < a; ++b)
        {
            if (net.nodes[a].placed && net.nodes[b].placed)
            {
                const double lossDb = -byDistance->CalcRxPower(0, place(a), place(b));
                byPair->SetLoss(place(a), place(b), lossDb);
            }
        }
    }
    for (const Link& link : net.links)
    {
        byPair->SetLoss(place(link.a), place(link.b), link.lossDb);
    }
    return byPair;
}

inline Ptr<YansWifiChannel>
BuildChannel(const Network& net, const NodeContainer& nodes)
{
    const Ptr<PropagationLossModel> loss = BuildPathLoss(net, nodes);
    if (net.nakagamiM > 0)
    {
        const DoubleValue m(net.nakagamiM);
        loss->SetNext(
            CreateObjectWithAttributes<NakagamiPropagationLossModel>("m0", m, "m1", m, "m2", m));
    }
    auto delay = CreateObject<ConstantSpeedPropagationDelayModel>();
    delay->SetSpeed(1e18); // every delay rounds to zero
    auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(loss);
    channel->SetPropagationDelayModel(delay);
    return channel;
}

inline Ptr<WifiNetDevice>
BuildDevice(const Network& net, Ptr<Node> node, Ptr<YansWifiChannel> channel)
{
    const NodeSpec& spec = net.nodes[node->GetId()];
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.SetErrorRateModel("ns3::NistErrorRateModel");
    phy.Set("TxPowerStart", DoubleValue(spec.transmitDbm));
    phy.Set("TxPowerEnd", DoubleValue(spec.transmitDbm));
    phy.Set("RxNoiseFigure", DoubleValue(net.noiseDbm - 10 * std::log10(kThermalNoiseMw)));
    phy.Set("CcaEdThreshold", DoubleValue(net.energyDbm));
    // clang-format off
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
        "MinimumRssi", DoubleValue(net.detectionDbm));
    // clang-format on
    if (!net.stock)
    {
        // Mend: ns-3 holds the sum of signals whose preambles it missed against -82 dBm.
        phy.Set("CcaSensitivity", DoubleValue(net.energyDbm));
        // Mend: ns-3 discards signals under -101 dBm, which then do not interfere.
        phy.Set("RxSensitivity", DoubleValue(-300));
    }

    WifiHelper wifi;
    wifi.SetStandard(net.standard == "a"   ? WIFI_STANDARD_80211a
                     : net.standard == "b" ? WIFI_STANDARD_80211b
                                           : WIFI_STANDARD_80211g);
    const TypeId manager = net.rts && !net.stock ? LimitedRetries::GetTypeId()
                                                 : ConstantRateWifiManager::GetTypeId();
    // clang-format off
    wifi.SetRemoteStationManager(manager.GetName(),
        "ControlMode", WifiModeValue(Mode(net, net.controlMbps)),
        "RtsCtsThreshold", UintegerValue(net.rts ? 0 : 65535),
        "MaxSsrc", UintegerValue(kShortAttempts),
        "MaxSlrc", UintegerValue(kLongAttempts));
    // clang-format on
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac", "QosSupported", BooleanValue(false));
    return DynamicCast<WifiNetDevice>(wifi.Install(phy, mac, node).Get(0));
}

// Meeting a new peer would make every mandatory rate basic, so all peers are introduced first.
inline void
FixAckRate(const Network& net, const std::vector<Ptr<WifiNetDevice>>& devices)
{
    for (const auto& device : devices)
    {
        Ptr<WifiRemoteStationManager> manager = device->GetRemoteStationManager();
        manager->AddBasicMode(Mode(net, net.ackMbps));
        for (const auto& peer : devices)
        {
            if (peer != device)
            {
                manager->RecordDisassociated(peer->GetMac()->GetAddress());
            }
        }
    }
}

} // namespace ns3::driver
