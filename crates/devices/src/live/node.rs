//! The audio node: gestures in, samples out. It never allocates, frees, locks, logs or touches a file.

use std::sync::Arc;

use kira::Frame;
use rtrb::{Consumer, Producer, RingBuffer};
use uncoil_music::controls::{Held, HeldReader};
use uncoil_music::params::{self, Params, Scope, SharedParams};
use uncoil_music::performer::{Performer, Sight};
use uncoil_music::take::{Event, Thinner, Timed};
use uncoil_music::trainer::Played;
use uncoil_music::{Gesture, Tone};
use uncoil_sound::MAX_TICK_FRAMES;
use uncoil_sound::gate::SpeakerFeed;

use super::LiveSetup;
use super::backing::{Cast, Transport};
use super::clip::{ClipOrder, Deck};
use super::messages::{Ends, KeeperEnds, Moment, Order, Report, Spent, Tick};
use super::mixing::{Ready, share_headroom, volume_of};
use super::monitor::Monitor;
use super::part::{Part, Whose};
use crate::Senses;
use crate::senses::SenseReader;

const FIRST_RATE_HZ: u32 = 48_000;
/// A replaced backing is kept for this long, while it fades.
const FADE_TICKS: u32 = 60;
/// After the player's last note the picture stays with them for this long, before it goes back to the backing.
const LEAD_TICKS: u32 = 1500;
/// The volume covers this share of a change in each tick.
const VOLUME_STEP: f32 = 0.05;
/// Some ten seconds of the busiest playing, should the disk hold the keeper up.
const REPORTS: usize = 1 << 14;

pub(super) struct Node {
    shared_params: Arc<SharedParams>,
    senses: Arc<Senses>,
    sense_reader: SenseReader,
    held: HeldReader,
    silences: u32,
    performer: Performer,
    thinner: Thinner,
    gesture: Gesture,
    own: Part,
    backing: Option<Box<Cast>>,
    fading: Option<(Box<Cast>, u32)>,
    deck: Deck,
    monitor: Option<Box<Monitor>>,
    rested_ticks: u32,
    volume: f32,
    moment: Moment,
    /// Made, and not yet asked for. Two synths' ticks can differ by a frame, so each has its own.
    ready: [Ready; 3],
    orders: Consumer<Order>,
    reports: Producer<Report>,
    samples: Producer<f32>,
    played: Producer<(Gesture, Tone)>,
    ticks: Producer<Tick>,
    moments: triple_buffer::Input<Moment>,
    speakers: SpeakerFeed,
}

impl Node {
    pub(super) fn new(setup: &LiveSetup, speakers: SpeakerFeed) -> (Self, Ends) {
        let params = setup.params.snapshot();
        let moment = Moment {
            gesture: Gesture::REST,
            tone: Tone::of(&Gesture::REST, &params),
            params,
            asked_partial: 4.0,
            remote_aperture: None,
            attacks: 0,
            backing_leads: false,
            backing: None,
            clip: None,
            tick: 0,
        };
        let (to_node, orders) = RingBuffer::new(64);
        let (reports, from_node) = RingBuffer::new(REPORTS);
        let (samples, heard) = RingBuffer::new(1 << 18);
        let (played, to_send) = RingBuffer::new(4096);
        let (ticks, to_judge) = RingBuffer::new(8192);
        let (moments, latest) = triple_buffer::triple_buffer(&moment);
        let mut held = setup.router.held_reader();
        let held_now = held.read();
        let node = Self {
            shared_params: Arc::clone(&setup.params),
            senses: Arc::clone(&setup.senses),
            sense_reader: SenseReader::default(),
            held,
            silences: held_now.silences,
            performer: Performer::new(setup.pairs, &held_now),
            thinner: Thinner::default(),
            gesture: Gesture::REST,
            own: Part::new(FIRST_RATE_HZ, setup.seed, &params),
            backing: None,
            fading: None,
            deck: Deck::default(),
            monitor: None,
            rested_ticks: u32::MAX,
            volume: volume_of(&params),
            moment,
            ready: Default::default(),
            orders,
            reports,
            samples,
            played,
            ticks,
            moments,
            speakers,
        };
        let keeper = KeeperEnds { orders: to_node, reports: from_node, samples: heard };
        (node, Ends { keeper, played: to_send, ticks: to_judge, moments: latest })
    }

    /// The sound that the node starts with, which a recording's header must have.
    pub(super) fn sound(&self) -> &Params {
        &self.own.params
    }

    /// Not for the audio thread: it builds new synths.
    pub(super) fn retune(&mut self, rate_hz: u32) {
        self.own.retune(rate_hz);
        self.backing.iter_mut().for_each(|cast| cast.part.retune(rate_hz));
    }

    pub(super) fn fill(&mut self, out: &mut [Frame]) {
        self.obey();
        let mixing = (self.backing.is_some() || self.deck.is_sounding()) && !self.own.synth.is_quiet();
        for frame in out.iter_mut() {
            if self.ready[0].is_empty() {
                self.play_own();
            }
            if self.ready[1].is_empty() {
                self.play_backing();
            }
            if self.ready[2].is_empty() {
                self.play_fading();
            }
            let mixed = self.ready.iter_mut().map(Ready::next).fold(Frame::ZERO, |sum, frame| sum + frame);
            // A full ring means that the keeper has stalled, and the picture misses some sound.
            let _ = self.samples.push((mixed.left + mixed.right) / 2.0);
            let mixed = mixed + self.deck.next(self.own.rate_hz);
            *frame = Frame::new(share_headroom(mixed.left, mixing), share_headroom(mixed.right, mixing));
        }
        let spent = self.deck.take_spent();
        self.hand_back(spent.map(Spent::Reel));
        self.turn_down(out);
        self.speakers.push(out.iter().map(|frame| (frame.left + frame.right) / 2.0), self.own.rate_hz);
        let Moment { tick, tone, gesture, params, .. } = &self.moment;
        let instrument: uncoil_music::Instrument = params.choice(params::voice::INSTRUMENT);
        let pitch_hz = (gesture.breath > 0).then_some(tone.pitch_hz);
        self.report(Report::Reached {
            tick: *tick,
            pitch_hz,
            reference_centroid_hz: instrument.reference_centroid_hz(),
        });
        self.moments.write(self.moment);
    }

    fn obey(&mut self) {
        // An order may hand something back, which must not be dropped here for want of room.
        while self.reports.slots() > REPORTS / 2
            && let Ok(order) = self.orders.pop()
        {
            let spent = match order {
                Order::Pairs(pairs) => {
                    self.performer.set_pairs(*pairs);
                    Some(Spent::Pairs(pairs))
                }
                Order::Room(whose, built) => match (whose, &mut self.backing) {
                    (Whose::Own, _) => self.own.receive(built),
                    (Whose::Backing, Some(cast)) => cast.part.receive(built),
                    (Whose::Backing, None) => Some(built.room),
                }
                .map(Spent::Room),
                Order::Play(Some(cast)) if cast.part.rate_hz != self.own.rate_hz => Some(Spent::Cast(cast)),
                Order::Play(cast) => std::mem::replace(&mut self.backing, cast).and_then(|mut replaced| {
                    replaced.silence();
                    self.ready.swap(1, 2);
                    self.fading.replace((replaced, FADE_TICKS)).map(|(cast, _)| Spent::Cast(cast))
                }),
                Order::Transport(change) => match (&mut self.backing, change) {
                    (Some(cast), change) => cast.change(change),
                    (None, Transport::Recast(overrides)) => Some(overrides),
                    (None, _) => None,
                }
                .map(Spent::Overrides),
                Order::Clip(order) => self.deck.obey(order).map(Spent::Reel),
                Order::Monitor(monitor) => self.monitor.replace(monitor).map(Spent::Monitor),
            };
            self.hand_back(spent);
        }
    }

    fn play_own(&mut self) {
        let wanted = self.shared_params.snapshot();
        let (mut sensed, mut held) = (self.sense_reader.read(&self.senses), self.held.read());
        self.deck.help(&mut sensed, &mut held);
        if std::mem::replace(&mut self.silences, held.silences) != held.silences {
            self.own.synth.silence();
            self.backing.iter_mut().for_each(|cast| cast.silence());
            self.deck.obey(ClipOrder::Pause(true));
            self.report_event(Event::Silence);
        }
        let before = self.own.params;
        if let Some(shape) = self.own.follow(&wanted) {
            self.report(Report::RoomWanted(Whose::Own, shape));
        }
        if self.own.params != before {
            for param in params::in_scope(Scope::Sound) {
                if self.own.params.get(param) != before.get(param) {
                    self.report_event(Event::Param(param, self.own.params.get(param)));
                }
            }
        }
        let gesture = self.thinner.pass(self.performer.tick(&sensed, &held, &wanted));
        if std::mem::replace(&mut self.gesture, gesture) != gesture || gesture.hits != [0; 3] {
            self.report_event(Event::Gesture(gesture));
        }

        let mut microphone = [0.0; MAX_TICK_FRAMES];
        let microphone = &mut microphone[..self.own.synth.next_tick_frames()];
        let is_heard = self.monitor.as_mut().is_some_and(|monitor| monitor.read(microphone, self.own.rate_hz));
        self.ready[0].refill(self.own.synth.tick(&gesture, &self.own.params, is_heard.then_some(microphone)));
        let spent = self.own.synth.take_spent_room();
        self.hand_back(spent.map(Spent::Room));
        self.note_moment(&held);
        let seen = if let Sight::Face { aperture, .. } = sensed.sight { Some(aperture) } else { None };
        let played = Played::new(gesture, Tone::of(&gesture, &self.own.params), held.remote_aperture.or(seen));
        // A full ring means that nobody is judging.
        let _ = self.ticks.push(Tick { played, clip: self.moment.clip });
    }

    fn play_backing(&mut self) {
        let Some(cast) = &mut self.backing else { return };
        cast.advance();
        let room_wanted = cast.part.follow(&cast.wanted);
        self.ready[1].refill(cast.part.synth.tick(&cast.gesture, &cast.part.params, None));
        let spent = cast.part.synth.take_spent_room();
        self.hand_back(spent.map(Spent::Room));
        if let Some(shape) = room_wanted {
            self.report(Report::RoomWanted(Whose::Backing, shape));
        }
    }

    fn play_fading(&mut self) {
        let Some((cast, ticks_left)) = &mut self.fading else { return };
        if *ticks_left > 0 {
            *ticks_left -= 1;
            cast.advance();
            self.ready[2].refill(cast.part.synth.tick(&cast.gesture, &cast.part.params, None));
        } else {
            let spent = self.fading.take().map(|(cast, _)| Spent::Cast(cast));
            self.hand_back(spent);
        }
    }

    fn note_moment(&mut self, held: &Held) {
        self.rested_ticks = if self.gesture.breath > 0 { 0 } else { self.rested_ticks.saturating_add(1) };
        let backing = self.backing.as_ref().map(|cast| cast.progress());
        let is_running = backing.is_some_and(|progress| !progress.paused && !progress.finished);
        let leader = self.backing.as_ref().filter(|_| is_running && self.rested_ticks > LEAD_TICKS);
        let (gesture, part) = leader.map_or((self.gesture, &self.own), |cast| (cast.gesture, &cast.part));
        let tone = Tone::of(&gesture, &part.params);
        let before = &self.moment;
        let slurred = before.tone.partial.round() != tone.partial.round()
            || before.gesture.valves.bits() != gesture.valves.bits();
        self.moment = Moment {
            gesture,
            tone,
            params: part.params,
            asked_partial: if leader.is_some() || held.note.or(held.partial).is_some() {
                tone.partial
            } else {
                self.performer.asked_partial()
            },
            remote_aperture: held.remote_aperture,
            attacks: before
                .attacks
                .wrapping_add(u32::from(gesture.breath > 0 && (before.gesture.breath == 0 || slurred))),
            backing_leads: leader.is_some(),
            backing,
            clip: self.deck.progress(),
            tick: before.tick + 1,
        };
        // A full ring means that the sender has stalled. Each tick states the whole gesture, so it catches up.
        let _ = self.played.push((gesture, tone));
    }

    fn turn_down(&mut self, out: &mut [Frame]) {
        let target = volume_of(&self.own.params);
        let step = VOLUME_STEP * 1000.0 / self.own.rate_hz as f32;
        for frame in out {
            let left_to_go = target - self.volume;
            self.volume = if left_to_go.abs() < 1e-4 { target } else { self.volume + left_to_go * step };
            *frame *= self.volume;
        }
    }

    fn report_event(&mut self, event: Event) {
        self.report(Report::Event(Timed { tick: self.moment.tick, event }));
    }

    /// The last slots are kept for what must be handed back.
    fn report(&mut self, report: Report) {
        if self.reports.slots() > 64 {
            let _ = self.reports.push(report);
        }
    }

    fn hand_back(&mut self, spent: Option<Spent>) {
        // If even the kept slots are full the keeper has died, and leaking is better than freeing here.
        if let Some(Err(refused)) = spent.map(|spent| self.reports.push(Report::Spent(spent))) {
            std::mem::forget(refused);
        }
    }
}
