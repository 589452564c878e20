//! Real ports, on a JACK server of the test's own.

use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex};

use midir::os::unix::VirtualInput;
use midir::{MidiInput, MidiInputConnection};
use uncoil_devices::midi::{self, MidiError, MidiIn, MidiOut, Status, VIRTUAL_PORT};
use uncoil_music::params::Params;
use uncoil_music::{Gesture, Lips, Tone};

use crate::{Running, params, router, wait_until};

const SERVER_VARIABLE: &str = "JACK_DEFAULT_SERVER";
const SERVER: &str = "uncoil-test";

type Heard = Arc<Mutex<Vec<Vec<u8>>>>;

fn synthesiser(name: &str) -> (MidiInputConnection<Heard>, Heard) {
    let heard = Heard::default();
    let hear = |_, bytes: &[u8], heard: &mut Heard| heard.lock().unwrap().push(bytes.into());
    (MidiInput::new(name).unwrap().create_virtual("in", hear, heard.clone()).unwrap(), heard)
}

fn blow(output: &mut MidiOut, note: f32) {
    let gesture = Gesture { breath: 200, lips: Lips::note(note), ..Gesture::REST };
    (0..20).for_each(|_| output.play(&gesture, &Tone::of(&gesture, &Params::default())));
}

#[track_caller]
fn wait_to_hear(heard: &Heard, messages: &[[u8; 3]]) {
    wait_until(|| heard.lock().unwrap().windows(messages.len()).any(|run| run == messages));
}

fn is_connected(status: Status) -> bool {
    matches!(status, Status::Connected(_))
}

#[test]
fn real_ports_come_and_go_and_no_note_sticks() {
    // JACK picks its server by the environment, which only a new process can safely be given.
    if std::env::var(SERVER_VARIABLE).as_deref() != Ok(SERVER) {
        let mut this_test = Command::new(std::env::current_exe().unwrap());
        assert!(this_test.arg("real_ports_come_and_go").env(SERVER_VARIABLE, SERVER).status().unwrap().success());
        return;
    }
    let mut output = MidiOut::start(Some("first".into()), params());
    assert_eq!(output.status(), Status::Failed(MidiError::Unavailable));
    // In step with its clients, so that a busy machine makes it late and loses no message.
    let options = ["--no-realtime", "--sync", "--name", SERVER, "-d", "dummy", "--period", "256"];
    let mut server =
        Running(Command::new("jackd").args(options).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    wait_until(|| output.status() == Status::Failed(MidiError::NotFound("first".into())));
    an_output_follows_its_synthesiser(&mut output);
    an_input_lets_go_when_its_player_leaves(output);
    // Asked politely, it takes its shared memory with it.
    Command::new("kill").arg(server.0.id().to_string()).status().unwrap();
    server.0.wait().unwrap();
}

fn an_output_follows_its_synthesiser(output: &mut MidiOut) {
    let ending = [[0x80, 50, 64], [0xb0, 2, 0], [0xb0, 11, 0], [0xe0, 0, 0x40]];
    for _ in 0..2 {
        let (first, heard) = synthesiser("first");
        wait_until(|| is_connected(output.status()));
        assert_eq!(midi::list_outputs().unwrap(), ["first:in"]);
        blow(output, 50.25);
        wait_to_hear(&heard, &[[0xb0, 100, 127], [0xe0, 0, 0x48], [0xb0, 2, 100], [0xb0, 11, 100], [0x90, 50, 100]]);
        drop(first);
        wait_until(|| !is_connected(output.status()));
    }
    let (_second, heard) = synthesiser("second");
    output.choose(Some("second".into()));
    blow(output, 50.25);
    output.choose(Some(VIRTUAL_PORT.into()));
    wait_to_hear(&heard, &ending);

    heard.lock().unwrap().clear();
    let mut quitting = MidiOut::start(Some("second".into()), params());
    blow(&mut quitting, 50.25);
    drop(quitting);
    wait_to_hear(&heard, &ending);
}

fn an_input_lets_go_when_its_player_leaves(mut player: MidiOut) {
    let router = router();
    let (input, mut reader) = (MidiIn::start(Some("uncoil".into()), router.clone()), router.held_reader());
    assert_eq!(input.status(), Status::Connected("Uncoil:out".into()));
    blow(&mut player, 50.25);
    wait_until(|| reader.read().note == Some(50.25) && reader.read().breath == 100.0 / 127.0);

    // This keyboard is unplugged with a key down.
    input.choose(Some("keyboard".into()));
    assert_eq!(reader.read().breath, 0.0);
    let keyboard = midir::MidiOutput::new("keyboard").unwrap();
    let mut keyboard = midir::os::unix::VirtualOutput::create_virtual(keyboard, "out").unwrap();
    wait_until(|| is_connected(input.status()));
    keyboard.send(&[0x90, 60, 127]).unwrap();
    wait_until(|| reader.read().breath == 1.0);
    drop(keyboard);
    wait_until(|| reader.read().breath == 0.0);
}
