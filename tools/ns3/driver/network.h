// The network that the driver reads on stdin. ../translation.py writes it, and refuses what does
// not fit. Nodes are numbered from 0.
//
//   standard a|b|g
//   radio    noise_dbm reference_loss_db path_loss_exponent nakagami_m   (m = 0: no fading)
//   sense    detection_dbm energy_detection_dbm
//   mac      rts control_mbps ack_mbps queue_packets                     (ack = 0: by data rate)
//   run      warmup_s seconds seed
//   node     transmit_dbm placed x y z                    (placed = 0: it has only its links)
//   link     node node loss_db
//   flow     saturated|poisson|periodic packets_per_s payload_bytes source hops (rate_mbps node)...

#pragma once

#include <ns3/core-module.h>
#include <ns3/wifi-module.h>

#include <cmath>
#include <istream>
#include <string>
#include <vector>

namespace ns3::driver
{

constexpr uint32_t kLlcSnapBytes = 8; // prepended by WifiNetDevice::Send; part of the payload
constexpr uint32_t kMaxMsduBytes = 2304;

struct NodeSpec
{
    double transmitDbm = 0;
    bool placed = false;
    Vector position;
};

struct Link
{
    uint32_t a = 0, b = 0;
    double lossDb = 0;
};

struct Hop
{
    double rateMbps = 0;
    uint32_t to = 0;
};

struct Flow
{
    std::string arrivals;
    double packetsPerS = 0;
    uint32_t payloadBytes = 0;
    uint32_t source = 0;
    std::vector<Hop> hops;
    uint64_t generated = 0; // this and the next two count from the end of the warm-up
    uint64_t delivered = 0;
    double delaySumS = 0;

    bool IsSaturated() const
    {
        return arrivals == "saturated";
    }
};

struct Network
{
    std::string standard;
    double noiseDbm = 0, referenceLossDb = 0, exponent = 0, nakagamiM = 0;
    double detectionDbm = -82, energyDbm = -62;
    bool rts = false;
    double controlMbps = 0, ackMbps = 0;
    uint32_t queuePackets = 0;
    double warmupS = 0, seconds = 0;
    uint32_t seed = 1;
    std::vector<NodeSpec> nodes;
    std::vector<Link> links;
    std::vector<Flow> flows;
    bool stock = false;
};

inline WifiMode
Mode(const Network& net, double mbps)
{
    const char* family = net.standard == "a" ? "Ofdm" : net.standard == "b" ? "Dsss" : "ErpOfdm";
    const std::string rate = mbps == 5.5 ? "5_5" : std::to_string(std::lround(mbps));
    return WifiMode(family + ("Rate" + rate + "Mbps"));
}

inline uint32_t
ReadNodeNumber(std::istream& in, const Network& net)
{
    uint32_t node = 0;
    NS_ABORT_MSG_UNLESS(in >> node && node < net.nodes.size(), "unknown node");
    return node;
}

inline Flow
ReadFlow(std::istream& in, const Network& net)
{
    Flow f;
    in >> f.arrivals >> f.packetsPerS >> f.payloadBytes;
    f.source = ReadNodeNumber(in, net);
    uint32_t hops = 0;
    in >> hops;
    NS_ABORT_MSG_UNLESS(hops > 0 && hops < net.nodes.size(), "bad route");
    f.hops.resize(hops);
    for (Hop& hop : f.hops)
    {
        in >> hop.rateMbps;
        hop.to = ReadNodeNumber(in, net);
    }
    const bool timed = f.arrivals == "poisson" || f.arrivals == "periodic";
    NS_ABORT_MSG_UNLESS(timed ? f.packetsPerS > 0 : f.IsSaturated(), "bad arrivals");
    NS_ABORT_MSG_IF(f.payloadBytes < kLlcSnapBytes || f.payloadBytes > kMaxMsduBytes,
                    "bad payload");
    return f;
}

inline Network
ReadNetwork(std::istream& in)
{
    Network n;
    for (std::string word; in >> word;)
    {
        if (word == "standard")
        {
            in >> n.standard;
        }
        else if (word == "radio")
        {
            in >> n.noiseDbm >> n.referenceLossDb >> n.exponent >> n.nakagamiM;
        }
        else if (word == "sense")
        {
            in >> n.detectionDbm >> n.energyDbm;
        }
        else if (word == "mac")
        {
            in >> n.rts >> n.controlMbps >> n.ackMbps >> n.queuePackets;
        }
        else if (word == "run")
        {
            in >> n.warmupS >> n.seconds >> n.seed;
        }
        else if (word == "node")
        {
            NodeSpec& s = n.nodes.emplace_back();
            in >> s.transmitDbm >> s.placed >> s.position.x >> s.position.y >> s.position.z;
        }
        else if (word == "link")
        {
            Link& link = n.links.emplace_back();
            link.a = ReadNodeNumber(in, n);
            link.b = ReadNodeNumber(in, n);
            in >> link.lossDb;
        }
        else
        {
            NS_ABORT_MSG_UNLESS(word == "flow", "unknown line: " << word);
            n.flows.push_back(ReadFlow(in, n));
        }
        NS_ABORT_MSG_UNLESS(in, "bad line: " << word);
    }
    NS_ABORT_MSG_UNLESS(n.standard == "a" || n.standard == "b" || n.standard == "g",
                        "bad standard");
    NS_ABORT_MSG_UNLESS(n.queuePackets > 0 && n.seconds > 0 && n.warmupS >= 0,
                        "bad or missing mac or run line");
    return n;
}

} // namespace ns3::driver
