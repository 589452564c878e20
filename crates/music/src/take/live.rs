//! A performance on its way to a listener. Each packet is a whole, very short take, so a listener can join at any
//! packet, and one that is lost leaves nothing wrong behind it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rtrb::{Consumer, Producer, RingBuffer};

use super::event::State;
use super::{Event, Header, Step, Take, TakeBuilder, Timed, header};
use crate::Gesture;
use crate::params::{self, Params, Scope, lab};

const LEAST_PACKET_TICKS: u64 = 30;
const MAX_PACKET_TICKS: u64 = 1000;
const MAX_PACKET_BYTES: usize = 16 << 10;
const QUEUE_EVENTS: usize = 8192;

/// How long a listener lets packets gather before it plays.
const GATHER_TICKS: u64 = 100;
/// Over each window, the emptiest that the buffer gets is steered to between these.
const MARGIN_TICKS: (u64, u64) = (40, 100);
const WINDOW_TICKS: u64 = 2000;
/// Steering adds or drops one tick in this many: a change of tempo too small to notice, and no change of pitch.
const STEER_EVERY_TICKS: u64 = 50;
/// Further behind than this, as after a stall, a listener jumps to the present.
const MAX_BEHIND_TICKS: u64 = MAX_PACKET_TICKS + 500;
/// How long a note is held when packets stop.
const GRACE_TICKS: u64 = 200;

/// Cuts a performance into packets. A lab sound is left out: it is large, and nobody was asked before it was sent.
pub struct Sender {
    header: Header,
    /// Where the last packet ended.
    state: State,
    start_tick: Option<u64>,
    pending: Vec<Timed>,
}

impl Sender {
    pub fn new(mut header: Header) -> Self {
        header.params.set(lab::SOUND, 0.0);
        Self { state: State::at_rest(&header.params), header, start_tick: None, pending: Vec::new() }
    }

    pub fn record(&mut self, timed: Timed) {
        if !matches!(timed.event, Event::Param(param, _) if param == lab::SOUND) {
            self.pending.push(timed);
        }
    }

    /// Says that every event before `tick` has been recorded, and gives a packet if one is due.
    pub fn advance_to(&mut self, tick: u64) -> Option<Vec<u8>> {
        let start = (*self.start_tick.get_or_insert(tick)).max(tick.saturating_sub(MAX_PACKET_TICKS));
        if tick < start + LEAST_PACKET_TICKS {
            return None;
        }
        self.start_tick = Some(tick);
        self.pending.extract_if(.., |timed| timed.tick < start).for_each(|timed| _ = self.state.apply(timed.event));
        self.header.params = self.state.params;
        let mut builder = TakeBuilder::new(self.header.clone());
        builder.record(Timed { tick: 0, event: Event::Gesture(self.state.gesture) });
        for Timed { tick, event } in self.pending.extract_if(.., |timed| timed.tick < tick) {
            self.state.apply(event);
            builder.record(Timed { tick: tick - start, event });
        }
        Some(builder.finish(tick - start).to_bytes())
    }
}

/// The network's end and the audio node's end of one jitter buffer.
pub fn channel() -> (Receiver, Listener) {
    let (producer, consumer) = RingBuffer::new(QUEUE_EVENTS);
    let horizon = Arc::new(AtomicU64::new(0));
    let listener = Listener {
        events: consumer,
        horizon: Arc::clone(&horizon),
        state: State::at_rest(&Params::default()),
        position: 0,
        flow: Flow::Dry { dry_ticks: GRACE_TICKS, gathered_ticks: 0 },
    };
    (Receiver { events: producer, horizon, params: Params::default(), is_closed: false }, listener)
}

/// Lays packets end to end, so the sender's clock is never trusted.
pub struct Receiver {
    events: Producer<Timed>,
    /// Every event before this tick has been queued.
    horizon: Arc<AtomicU64>,
    params: Params,
    /// A packet had a lab sound, which no sender of ours gives. More of them would fill the table of timbres.
    is_closed: bool,
}

impl Receiver {
    /// Whether the packet was taken. One that is damaged, beyond the limits or finds no room is dropped whole.
    pub fn receive(&mut self, packet: &[u8]) -> bool {
        let take = (!self.is_closed && packet.len() <= MAX_PACKET_BYTES && header::begins(packet))
            .then(|| Take::from_bytes(packet));
        let Some(Ok(take)) = take else { return false };
        self.is_closed = !take.lab_sounds().is_empty();
        if self.is_closed {
            return false;
        }
        let settings = params::in_scope(Scope::Sound).map(|param| (param, take.header.params.get(param)));
        let changes = settings.filter(|&(param, value)| self.params.get(param) != value);
        let opening = changes.map(|(param, value)| Event::Param(param, value)).chain([Event::Gesture(Gesture::REST)]);
        let events: Vec<_> = opening.map(|event| Timed { tick: 0, event }).chain(take.events()).collect();
        if take.was_cut() || !(1..=MAX_PACKET_TICKS).contains(&take.duration()) || events.len() > self.events.slots() {
            return false;
        }
        let start = self.horizon.load(Ordering::Relaxed);
        for Timed { tick, event } in events {
            if let Event::Param(param, value) = event {
                self.params.set(param, value);
            }
            self.events.push(Timed { tick: start + tick, event }).ok();
        }
        self.horizon.store(start + take.duration(), Ordering::Release);
        true
    }

    /// The listener has been dropped.
    pub fn is_abandoned(&self) -> bool {
        self.events.is_abandoned()
    }
}

#[derive(Clone, Copy)]
enum Flow {
    Dry {
        dry_ticks: u64,
        gathered_ticks: u64,
    },
    /// `steer` is how many ticks to play on each steering tick: 0, 1 or 2.
    Playing {
        window_ticks: u64,
        least_buffered: u64,
        steer: u64,
    },
}

/// Plays another player's gestures as a [`super::Playhead`] plays a take. It never allocates or locks, but dropping it
/// frees memory, so drop it outside the audio node.
pub struct Listener {
    events: Consumer<Timed>,
    horizon: Arc<AtomicU64>,
    state: State,
    position: u64,
    flow: Flow,
}

impl Listener {
    /// This millisecond's playing. Read [`Listener::params`] after it.
    pub fn tick(&mut self) -> Step {
        let horizon = self.horizon.load(Ordering::Acquire);
        if horizon - self.position > MAX_BEHIND_TICKS {
            self.position = horizon - GATHER_TICKS;
            while let Some(event) = self.next_due() {
                self.state.apply(event);
            }
        }
        self.position += self.pace(horizon - self.position);
        let mut step = self.state.step();
        while let Some(event) = self.next_due() {
            self.state.apply_in(&mut step, event);
        }
        step
    }

    pub fn params(&self) -> &Params {
        &self.state.params
    }

    /// Packets are arriving. Once they stop, the note ends.
    pub fn is_receiving(&self) -> bool {
        !matches!(self.flow, Flow::Dry { dry_ticks: GRACE_TICKS.., .. })
    }

    fn next_due(&mut self) -> Option<Event> {
        self.events.peek().ok().filter(|timed| timed.tick < self.position)?;
        self.events.pop().ok().map(|timed| timed.event)
    }

    /// How many of the sender's ticks to play in this one.
    fn pace(&mut self, buffered: u64) -> u64 {
        let window = |steer| Flow::Playing { window_ticks: 0, least_buffered: u64::MAX, steer };
        let (flow, ticks) = match self.flow {
            Flow::Dry { gathered_ticks: GATHER_TICKS.., .. } => (window(1), 1),
            Flow::Dry { dry_ticks, gathered_ticks } => {
                if dry_ticks >= GRACE_TICKS {
                    self.state.release();
                }
                (Flow::Dry { dry_ticks: dry_ticks + 1, gathered_ticks: gathered_ticks + buffered.min(1) }, 0)
            }
            Flow::Playing { .. } if buffered == 0 => (Flow::Dry { dry_ticks: 0, gathered_ticks: 0 }, 0),
            Flow::Playing { window_ticks: WINDOW_TICKS.., least_buffered, .. } => {
                (window(u64::from(least_buffered >= MARGIN_TICKS.0) + u64::from(least_buffered > MARGIN_TICKS.1)), 1)
            }
            Flow::Playing { window_ticks, least_buffered, steer } => {
                // Only an empty tick is dropped, so that no gap between two notes is lost.
                let is_empty = !self.events.peek().is_ok_and(|timed| timed.tick <= self.position);
                let steers = window_ticks % STEER_EVERY_TICKS == 0 && is_empty;
                let least_buffered = least_buffered.min(buffered);
                (
                    Flow::Playing { window_ticks: window_ticks + 1, least_buffered, steer },
                    if steers { steer } else { 1 },
                )
            }
        };
        self.flow = flow;
        ticks.min(buffered)
    }
}
