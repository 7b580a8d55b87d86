// The retry limits of IEEE 802.11.

#pragma once

#include <ns3/wifi-module.h>

namespace ns3::driver
{

constexpr uint32_t kShortAttempts = 7;
constexpr uint32_t kLongAttempts = 4;

// Mend: ns-3 holds failed RTS frames against the wrong counter, and so retries them for ever.
class LimitedRetries : public ConstantRateWifiManager
{
  public:
    static TypeId GetTypeId()
    {
        static TypeId tid = TypeId("LimitedRetries")
                                .SetParent<ConstantRateWifiManager>()
                                .AddConstructor<LimitedRetries>();
        return tid;
    }

  private:
    using Peer = WifiRemoteStation*;

    // clang-format off
    void DoReportRtsFailed(Peer) override { ++m_short; }
    void DoReportDataFailed(Peer) override { ++m_long; }
    void DoReportRtsOk(Peer, double, WifiMode, double) override { m_short = 0; }
    void DoReportDataOk(Peer, double, WifiMode, double, uint16_t, uint8_t) override { m_long = 0; }
    void DoReportFinalRtsFailed(Peer) override { m_short = m_long = 0; }
    void DoReportFinalDataFailed(Peer) override { m_short = m_long = 0; }
    // clang-format on

    bool DoNeedRetransmission(Peer, Ptr<const Packet>, bool) override
    {
        return m_short < kShortAttempts && m_long < kLongAttempts;
    }

    uint32_t m_short = 0;
    uint32_t m_long = 0;
};

} // namespace ns3::driver
