// What a node does above its MAC: it queues, forwards and counts packets.

#pragma once

#include "network.h"

#include <ns3/network-module.h>
#include <ns3/wifi-module.h>

#include <deque>
#include <vector>

namespace ns3::driver
{

constexpr uint16_t kEtherType = 0x88b5; // IEEE local experimental

// Names two protected members of Txop, so that pointers to them can be taken.
struct Backoff : Txop
{
    using Txop::GenerateBackoff;
    using Txop::GetBackoffSlots;
};

// A node's FIFO. The MAC holds only its head, so order and drop-tail are decided here.
class Station : public WifiPhyListener
{
  public:
    struct Item
    {
        Flow* flow;
        uint32_t hop; // the one that it takes next
        Time born;
    };

    Station(const Network& net, Ptr<WifiNetDevice> device, std::deque<Station>& all)
        : m_net(net),
          m_device(device),
          m_txop(device->GetMac()->GetTxop()),
          m_all(all)
    {
        device->SetReceiveCallback(MakeCallback(&Station::Receive, this));
        Ptr<WifiMac> mac = device->GetMac();
        mac->TraceConnectWithoutContext("AckedMpdu", MakeCallback(&Station::Finish, this));
        mac->TraceConnectWithoutContext("DroppedMpdu", MakeCallback(&Station::Dropped, this));
        if (!net.stock)
        {
            Ptr<WifiPhy> phy = device->GetPhy();
            phy->RegisterListener(this);
            phy->TraceConnectWithoutContext("PhyRxDrop", MakeCallback(&Station::Resense, this));
            m_txop->TraceConnectWithoutContext("BackoffTrace", MakeCallback(&Station::Drew, this));
        }
    }

    void Generate(Flow* flow)
    {
        ++flow->generated;
        Enqueue({flow, 0, Simulator::Now()});
    }

  private:
    void Enqueue(const Item& item)
    {
        const bool keepsItsPlace = item.hop == 0 && item.flow->IsSaturated();
        if (m_queue.size() >= m_net.queuePackets && !keepsItsPlace)
        {
            return;
        }
        m_queue.push_back(item);
        if (m_queue.size() == 1)
        {
            m_skipsBackoff = true; // unless SendHead draws one, or one is still running
            SendHead();
            m_skipsBackoff &= (*m_txop.*&Backoff::GetBackoffSlots)(0) == 0;
        }
    }

    // With one packet in the MAC at a time, a constant-rate manager can give each link its rate.
    void SendHead()
    {
        const Item& head = m_queue.front();
        const Hop& hop = head.flow->hops[head.hop];
        if (hop.rateMbps != m_rateMbps)
        {
            m_rateMbps = hop.rateMbps;
            const WifiModeValue mode(Mode(m_net, m_rateMbps));
            m_device->GetRemoteStationManager()->SetAttribute("DataMode", mode);
        }
        m_device->Send(Create<Packet>(head.flow->payloadBytes - kLlcSnapBytes),
                       m_all[hop.to].m_device->GetAddress(),
                       kEtherType);
    }

    // The next head goes down while the MAC still holds the medium, so it never finds an empty
    // MAC and uses the backoff that follows every exchange.
    void Finish(Ptr<const WifiMpdu>)
    {
        const Item done = m_queue.front();
        m_queue.pop_front();
        if (done.hop == 0 && done.flow->IsSaturated())
        {
            ++done.flow->generated;
            m_queue.push_back({done.flow, 0, Simulator::Now()});
        }
        if (!m_queue.empty())
        {
            SendHead();
        }
    }

    void Dropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
    {
        NS_ABORT_MSG_UNLESS(reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT, "unexpected drop");
        Finish(mpdu);
    }

    // The MAC has removed duplicates. The sender still awaits its ACK, so this is its head.
    bool Receive(Ptr<NetDevice>, Ptr<const Packet>, uint16_t, const Address& from)
    {
        uint8_t address[6];
        Mac48Address::ConvertFrom(from).CopyTo(address); // allocated in order, from 1
        Item item = m_all.at(address[4] * 256 + address[5] - 1).m_queue.front();
        if (++item.hop < item.flow->hops.size())
        {
            Enqueue(item);
            return true;
        }
        ++item.flow->delivered;
        item.flow->delaySumS += (Simulator::Now() - item.born).GetSeconds();
        return true;
    }

    // Mend: after giving up on a frame, ns-3 can report an idle medium under signals that are
    // still on the air. Make it add them up again.
    void Resense(Ptr<const Packet>, WifiPhyRxfailureReason reason)
    {
        if (reason == L_SIG_FAILURE || reason == BUSY_DECODING_PREAMBLE)
        {
            Ptr<WifiPhy> phy = m_device->GetPhy();
            phy->GetPhyEntity(phy->GetStandard())->SwitchMaybeToCcaBusy(nullptr);
        }
    }

    // Mend: a packet that found the medium idle draws a backoff if its DIFS is interrupted.
    void Interrupt()
    {
        if (m_skipsBackoff && m_txop->GetAccessStatus(0) == Txop::REQUESTED)
        {
            (*m_txop.*&Backoff::GenerateBackoff)(0);
        }
        m_skipsBackoff = false;
    }

    // clang-format off
    void Drew(uint32_t, uint8_t) { m_skipsBackoff = false; }
    void NotifyTxStart(Time, double) override { Interrupt(); }
    void NotifyCcaBusyStart(Time, WifiChannelListType, const std::vector<Time>&) override
    { Interrupt(); }
    void NotifyRxStart(Time) override {}
    void NotifyRxEndOk() override {}
    void NotifyRxEndError() override {}
    void NotifySwitchingStart(Time) override {}
    void NotifySleep() override {}
    void NotifyOff() override {}
    void NotifyWakeup() override {}
    void NotifyOn() override {}
    // clang-format on

    const Network& m_net;
    Ptr<WifiNetDevice> m_device;
    Ptr<Txop> m_txop;
    std::deque<Station>& m_all;
    std::deque<Item> m_queue;
    double m_rateMbps = 0;
    bool m_skipsBackoff = false;
};

} // namespace ns3::driver
