use coopsim_engine::{Duration, Instant};
use coopsim_radio::{NodeId, Outcome, Reception};

use super::backoffs::Access;
use super::contender::Reservation;
use crate::description::Mac;
use crate::record::{Detail, Log};

const NODE: NodeId = NodeId(0);

fn at(micros: u64) -> Instant {
    Instant::ZERO + Duration::from_micros(micros as f64)
}

/// One node that counts 5 slots of 20 µs from 50 µs on, with an EIFS of 150 µs.
fn counting() -> (Access, Log) {
    let mac = Mac {
        eifs: Duration::from_micros(150.0),
        ..Mac::default()
    };
    let mut access = Access::new(1, &mac, Detail::Metrics);
    access.start(NODE, at(0), 5);
    let (records, detailed) = (Vec::new(), false);
    (access, Log { records, detailed })
}

/// When the node is granted the medium.
fn grant(mut access: Access, log: &mut Log) -> Instant {
    let mut winners = Vec::new();
    loop {
        let now = access.earliest();
        access.expire(now, &mut winners, log);
        if !winners.is_empty() {
            return now;
        }
    }
}

#[test]
fn only_whole_idle_slots_count() {
    // 0    50   70   90 99     300   350  370  390  410
    // |DIFS|slot|slot|··|-busy-|DIFS |slot|slot|slot|
    for (busy_from, due) in [(49, 450), (69, 450), (70, 430), (99, 410)] {
        let (mut access, mut log) = counting();
        access.set_carrier(NODE, at(busy_from), at(300), &mut log);
        assert_eq!(grant(access, &mut log), at(due));

        let (mut access, mut log) = counting();
        access.set_common_carrier(at(busy_from), at(300), &mut log);
        assert_eq!(grant(access, &mut log), at(due));
    }
}

#[test]
fn a_carrier_that_ends_early_brings_the_grant_forward() {
    // 0         24   74                       174
    // |-header-x|DIFS|slot|slot|slot|slot|slot|
    let (mut access, mut log) = counting();
    access.set_carrier(NODE, at(4), at(300), &mut log);
    access.set_carrier(NODE, at(24), at(24), &mut log);
    assert_eq!(grant(access, &mut log), at(174));
}

#[test]
fn eifs_follows_a_garbled_frame_until_a_good_one() {
    // 0         300            450       550
    // |-garbled-|-----EIFS-----|-5 slots-|
    // |-garbled-| |good|DIFS|-5 slots-|
    for (good_frame, due) in [(false, 550), (true, 330 + 50 + 100)] {
        let (mut access, mut log) = counting();
        access.set_carrier(NODE, at(0), at(300), &mut log);
        let garbled = Reception {
            outcome: Outcome::Weak,
            header: true,
        };
        access.frame_ended(NODE, at(300), garbled, None);
        if good_frame {
            access.set_carrier(NODE, at(310), at(330), &mut log);
            access.frame_ended(NODE, at(330), Reception::DECODED, None);
        }
        assert_eq!(grant(access, &mut log), at(due));
    }
}

#[test]
fn the_nav_of_an_rts_holds_only_if_a_frame_follows_in_time() {
    for (follows_at, nav_end) in [(26, 900), (124, 900), (125, 124)] {
        let (mut access, mut log) = counting();
        let (until, if_followed) = (at(124), at(900));
        let reservation = Some(&Reservation { until, if_followed });
        access.frame_ended(NODE, at(0), Reception::DECODED, reservation);
        access.confirm_reservation(NODE, at(follows_at), &mut log);
        assert_eq!(grant(access, &mut log), at(nav_end + 50 + 100));
    }
}

#[test]
fn a_backoff_that_begins_under_eifs_gains_when_that_is_lifted() {
    // 0        300  310  330  380   400
    // |-garbled-|····|-ok-|DIFS|slot|      and not 450 + 20, as EIFS would have it
    let (mut access, mut log) = counting();
    access.withdraw(NODE, at(0), &mut log);
    access.set_common_carrier(at(0), at(300), &mut log);
    let garbled = Reception {
        outcome: Outcome::Weak,
        header: true,
    };
    access.frame_ended(NODE, at(300), garbled, None);
    access.start(NODE, at(300), 1);
    access.set_carrier(NODE, at(310), at(330), &mut log);
    access.frame_ended(NODE, at(330), Reception::DECODED, None);
    assert_eq!(grant(access, &mut log), at(400));
}
