//! A scratch home to run the binary in, and what its runs have in common.

pub mod osc;
pub mod screen;
pub mod sound;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_uncoil");
/// Nothing here is timed; this only stops a test that would hang.
const PATIENCE: Duration = Duration::from_secs(60);
pub const NO_DEVICES: &str = "--camera none --mic none --output none";

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A file beside the repository, or `None`, having said that the test is skipped.
pub fn shared(name: &str) -> Option<PathBuf> {
    let found = repository().join("../shared").join(name).canonicalize().ok();
    if found.is_none() {
        eprintln!("skipped: there is no ../shared/{name}");
    }
    found
}

/// Says that the test is skipped if the program is missing.
pub fn is_installed(program: &str) -> bool {
    let found = std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|folder| folder.join(program).is_file()));
    if !found {
        eprintln!("skipped: {program} is not installed");
    }
    found
}

pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A working folder with `UNCOIL_HOME` inside it, and the portrait as `face.jpg`.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        let scratch = Self(tempfile::tempdir().unwrap());
        fs::copy(repository().join("tests/data/astronaut.jpg"), scratch.path("face.jpg")).unwrap();
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn files_in(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).into_iter().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("UNCOIL_HOME", self.path("home")).stdin(Stdio::null());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("RUST_LOG");
        command
    }

    /// `uncoil` with arguments that are split at spaces.
    pub fn uncoil(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.split_whitespace());
        command
    }

    /// Runs it, expects success, and gives its standard output.
    pub fn run(&self, arguments: &str) -> String {
        succeed(&mut self.uncoil(arguments)).0
    }

    /// Runs it, expects a refusal in one line that leaves no file behind, and gives that line.
    pub fn refusal(&self, arguments: &str) -> String {
        let before = self.files_in("");
        let Output { status, stdout, stderr } = self.uncoil(arguments).output().unwrap();
        let line = String::from_utf8(stderr).unwrap();
        assert!(
            status.code() == Some(1) && line.lines().count() == 1 && stdout.is_empty(),
            "{arguments}: {status}, {line}"
        );
        assert_eq!(self.files_in(""), before, "{arguments} left a file");
        line
    }

    /// Starts a command, with its standard error in the file `errors`.
    pub fn start(&self, command: &mut Command) -> Running {
        Running(command.stderr(fs::File::create(self.path("errors")).unwrap()).spawn().unwrap())
    }
}

/// To put in front of a command. What the room hears goes to `room.wav`.
pub fn sound_card(scratch: &Scratch, microphone: Option<PathBuf>) -> Option<Command> {
    let mut command = scratch.program(shared("tools/virtual-soundcard").filter(|_| is_installed("pulseaudio"))?);
    command.args(["--record", "room.wav"]).args(microphone.into_iter().flat_map(|wav| ["--mic".into(), wav])).arg("--");
    Some(command)
}

/// Standard output and standard error.
pub fn succeed(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success() && !stderr.contains("panicked"), "{command:?}: {}\n{stderr}", output.status);
    (stdout, stderr)
}

/// A process that is killed when the test ends, however it ends.
pub struct Running(pub Child);

impl Running {
    pub fn signal(&self, name: &str) {
        succeed(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.0.id())]));
    }

    /// Asks it to stop, as a service manager would, and expects it to go cleanly.
    pub fn stop(mut self) {
        self.signal("TERM");
        wait_until("it to quit", || self.0.try_wait().unwrap().is_some());
        assert!(self.0.wait().unwrap().success(), "{:?}", self.0.wait());
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}
