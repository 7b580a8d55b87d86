// Flows over placed 802.11a, b or g nodes in ns-3 (written against Debian's ns-3 3.37).
//
// Reads a network on stdin (see network.h), forwards at layer 2 along static routes, and prints
// each flow's counts as one line of JSON. Propagation delay is zero. ../ns3_runs.py builds it.
//
// Five things are mended from outside, each marked "Mend". --stock=1 leaves them as ns-3 has them,
// which is also the fair setting for timing it.

#include "network.h"
#include "radio.h"
#include "station.h"

#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <deque>
#include <iostream>
#include <vector>

using namespace ns3;
using namespace ns3::driver;

namespace
{

constexpr double kSaturatedStartS = 1e-3; // saturated flows start at random within this

Time
Gap(const Flow& flow, Ptr<UniformRandomVariable> random)
{
    const double periods = flow.arrivals == "poisson" ? -std::log(1 - random->GetValue()) : 1;
    return Seconds(periods / flow.packetsPerS);
}

Time
FirstArrival(const Flow& flow, Ptr<UniformRandomVariable> random)
{
    if (flow.arrivals == "poisson")
    {
        return Gap(flow, random);
    }
    const double periodS = flow.IsSaturated() ? kSaturatedStartS : 1 / flow.packetsPerS;
    return Seconds(random->GetValue() * periodS);
}

void
Arrive(Station* source, Flow* flow, Ptr<UniformRandomVariable> random)
{
    source->Generate(flow);
    if (!flow->IsSaturated())
    {
        Simulator::Schedule(Gap(*flow, random), &Arrive, source, flow, random);
    }
}

void
Print(const std::vector<Flow>& flows, double cpuS)
{
    std::printf("{\"flows\":[");
    const char* separator = "";
    for (const Flow& f : flows)
    {
        std::printf("%s{\"generated\":%" PRIu64 ",\"delivered\":%" PRIu64 ",\"delay_sum_us\":%.3f}",
                    separator, f.generated, f.delivered, 1e6 * f.delaySumS);
        separator = ",";
    }
    std::printf("],\"cpu_s\":%.6f}\n", cpuS);
}

} // namespace

int
main(int argc, char** argv)
{
    bool stock = false;
    CommandLine cmd;
    cmd.AddValue("stock", "leave ns-3 unmended", stock);
    cmd.Parse(argc, argv);
    Network net = ReadNetwork(std::cin);
    net.stock = stock;
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(net.seed);
    Config::SetDefault("ns3::WifiMacQueue::MaxDelay",
                       TimeValue(Seconds(net.warmupS + net.seconds + 1)));

    const NodeContainer nodes = BuildNodes(net);
    const Ptr<YansWifiChannel> channel = BuildChannel(net, nodes);
    std::vector<Ptr<WifiNetDevice>> devices;
    std::deque<Station> stations;
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        devices.push_back(BuildDevice(net, nodes.Get(node), channel));
        stations.emplace_back(net, devices.back(), stations);
    }
    if (net.ackMbps > 0)
    {
        FixAckRate(net, devices);
    }
    auto random = CreateObject<UniformRandomVariable>();
    for (Flow& f : net.flows)
    {
        const Time first = FirstArrival(f, random);
        Simulator::ScheduleWithContext(f.source, first, &Arrive, &stations[f.source], &f, random);
    }

    Simulator::Stop(Seconds(net.warmupS));
    Simulator::Run();
    for (Flow& f : net.flows)
    {
        f.generated = f.delivered = 0;
        f.delaySumS = 0;
    }
    const std::clock_t before = std::clock();
    Simulator::Stop(Seconds(net.seconds));
    Simulator::Run();
    Print(net.flows, static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC);
    Simulator::Destroy();
}
