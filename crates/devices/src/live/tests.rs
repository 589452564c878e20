//! The real node and keeper, turned by hand in place of a sound card.

use std::sync::atomic::Ordering;
use std::sync::{Arc, mpsc};

use assert_no_alloc::{AllocDisabler, assert_no_alloc, violation_count};
use kira::Frame;
use uncoil_music::controls::{Layout, Source};
use uncoil_music::params::{self, Params, Scope, SharedParams};
use uncoil_music::performer::Sight;
use uncoil_music::take::Take;
use uncoil_sound::gate::{GateReading, SpeakerFeed};
use uncoil_sound::replay;

use super::keeper::{Keeper, Request};
use super::messages::Ends;
use super::monitor::Monitor;
use super::node::Node;
use super::{Backing, Board, LiveSetup, Tape, Transport};
use crate::Router;
use crate::audio::DeviceChoice;

#[global_allocator]
static ALLOCATOR: AllocDisabler = AllocDisabler;

struct Bench {
    setup: LiveSetup,
    node: Node,
    keeper: Keeper,
    requests: (mpsc::Sender<Request>, mpsc::Receiver<Request>),
    random: fastrand::Rng,
    heard: Vec<[f32; 2]>,
}

impl Bench {
    fn new(rate_hz: u32, record: Option<Tape>) -> Self {
        let params = Arc::new(SharedParams::new(&Params::default()));
        let setup = LiveSetup {
            router: Router::new(Layout::default(), Arc::clone(&params)),
            params,
            senses: Arc::default(),
            pairs: Default::default(),
            output: DeviceChoice::Off,
            microphone: DeviceChoice::Off,
            seed: 7,
            record,
        };
        let board = Arc::<Board>::default();
        let (mut node, Ends { keeper, .. }) = Node::new(&setup, SpeakerFeed::default());
        let keeper = Keeper::new(&setup, node.sound(), keeper, Arc::clone(&board)).unwrap();
        node.retune(rate_hz);
        board.rate_hz.store(rate_hz, Ordering::Release);
        Self {
            setup,
            node,
            keeper,
            requests: mpsc::channel(),
            random: fastrand::Rng::with_seed(rate_hz.into()),
            heard: Vec::new(),
        }
    }

    fn ask(&self, request: Request) {
        self.requests.0.send(request).unwrap();
    }

    /// One callback, of whatever length, and a round of the keeper's.
    fn turn(&mut self) {
        let mut block = vec![Frame::ZERO; self.random.usize(1..300)];
        assert_no_alloc(|| self.node.fill(&mut block));
        assert_eq!(violation_count(), 0, "the node allocated or freed");
        assert!(block.iter().all(|frame| frame.left.abs() <= 1.0 && frame.right.abs() <= 1.0));
        self.heard.extend(block.iter().map(|frame| [frame.left, frame.right]));
        self.keeper.round(&self.requests.1);
    }

    /// A restless player: lips, breath, valves, drums, Esc, and every parameter of the sound, the room's among them.
    fn fidget(&mut self) {
        let (random, senses) = (&mut self.random, &self.setup.senses);
        senses.see(Sight::Face { aperture: random.f32() * 0.6, nod: 0.0, lean: 0.0 });
        senses
            .hear(GateReading { breath: if random.u8(..10) == 0 { 0.0 } else { random.f32() }, ..Default::default() });
        let key = if random.u8(..100) == 0 {
            "Escape"
        } else {
            random.choice(["KeyJ", "KeyK", "KeyA", "KeyS", "KeyB", "KeyF"]).unwrap()
        };
        self.setup.router.send(&Source::Key(key.into()), f32::from(random.u8(..2)));
        let param = random.choice(params::in_scope(Scope::Sound).collect::<Vec<_>>()).unwrap();
        self.setup.params.set(param, param.at_travel(random.f32()));
    }
}

#[test]
fn a_recording_from_the_start_replays_as_the_very_samples_that_the_node_made() {
    for rate_hz in [44_100, 48_000] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("live.take");
        let mut bench =
            Bench::new(rate_hz, Some(Tape { path: path.clone(), title: String::new(), player: String::new() }));
        for turn in 0..1200 {
            if turn % 3 == 0 {
                bench.fidget();
            }
            bench.turn();
        }
        bench.keeper.finish_recording();

        let mut replayed = Vec::new();
        let keep = |frames: &[[f32; 2]]| {
            replayed.extend_from_slice(frames);
            Ok::<_, ()>(())
        };
        replay::render(&Take::open(&path).unwrap(), rate_hz, |_| {}, keep).unwrap();
        assert!(bench.heard.iter().any(|frame| frame[0].abs() > 0.05) && replayed.len() >= bench.heard.len());
        assert_eq!(bench.heard.iter().zip(&replayed).position(|(live, again)| live != again), None, "at {rate_hz} Hz");
    }
}

#[test]
fn the_node_never_allocates_whatever_it_is_sent() {
    let mut bench = Bench::new(48_000, None);
    let demo = Arc::new(Take::demo());
    for turn in 0..1500 {
        bench.fidget();
        match turn % 150 {
            0 | 20 | 25 => bench.ask(Request::Play(Some(Box::new(Backing::take(
                Arc::clone(&demo),
                vec![(params::voice::ENGINE, 1.0)],
            ))))),
            40 => bench.ask(Request::Transport(Transport::Seek(9000))),
            50 | 130 => {
                bench.ask(Request::Transport(Transport::Recast(vec![(params::find("room.decay").unwrap(), 0.5)])))
            }
            60 | 62 | 63 => bench.ask(Request::PlayClip(Box::new(super::clip::tests::tone(0.2, 48_000)))),
            140 => bench.ask(Request::Clip(super::ClipOrder::Play(None))),
            70 => bench.ask(Request::Pairs(Box::default())),
            80 => {
                let (mut microphone, monitor) = Monitor::new(44_100);
                (0..4000).for_each(|index| microphone.push((index as f32 * 0.1).sin() * 0.2).unwrap());
                bench.ask(Request::Monitor(Box::new(monitor)));
            }
            120 => bench.ask(Request::Play(None)),
            _ => {}
        }
        bench.turn();
    }
}

#[test]
fn a_microphone_that_stalls_in_mid_blow_leaves_no_note_stuck() {
    let mut bench = Bench::new(48_000, None);
    bench.setup.params.set(params::effects::Effect::Room.switch(), 0.0);
    bench.setup.senses.hear(GateReading { breath: 0.8, ..Default::default() });
    while bench.heard.len() < 48_000 {
        bench.turn();
    }
    let peak = |frames: &[[f32; 2]]| frames.iter().fold(0.0_f32, |peak, frame| peak.max(frame[0].abs()));
    assert!(peak(&bench.heard[..9600]) > 0.05 && peak(&bench.heard[40_000..]) < 1e-3);
}

#[test]
fn the_default_parameters_are_the_gates_own_defaults() {
    assert_eq!(super::gate_settings(&Params::default()), uncoil_sound::gate::GateSettings::default());
}
