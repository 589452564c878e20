//! The packages, unpacked far from the checkout.
#![cfg(target_os = "linux")]

use crate::support::screen::alone;
use crate::support::{BINARY, Scratch, is_installed, repository, succeed};

#[test]
fn each_package_tracks_a_face_on_its_own_onnx_runtime_and_carries_its_papers() {
    if !is_installed("dpkg-shlibdeps") {
        return;
    }
    let (scratch, _turn) = (Scratch::new(), alone());
    let made = succeed(scratch.program(repository().join("scripts/package")).args(["dist", BINARY])).0;
    let [deb, tar] = made.lines().collect::<Vec<_>>()[..] else { panic!("{made}") };
    succeed(scratch.program("dpkg-deb").args(["-x", deb, "deb"]));
    succeed(scratch.program("tar").args(["-xf", tar, "--strip-components=1", "--one-top-level=tar"]));
    for prefix in ["deb/usr", "tar"] {
        let run = |arguments: &str| {
            let mut uncoil = scratch.program(scratch.path(&format!("{prefix}/bin/uncoil")));
            uncoil.env_remove("ORT_DYLIB_PATH").env("XDG_DATA_HOME", scratch.path("nowhere"));
            String::from_utf8(uncoil.args(arguments.split(' ')).output().unwrap().stdout).unwrap()
        };
        assert!(run("track face.jpg").lines().nth(1).unwrap().starts_with("0,1,0.1"));
        assert!(run("doctor").contains(&format!("{prefix}/lib/uncoil/libonnxruntime.so")));
        let papers = [
            ("share/applications/uncoil.desktop", "Exec=uncoil"),
            ("share/icons/hicolor/scalable/apps/uncoil.svg", "<svg"),
            ("share/bash-completion/completions/uncoil", "--kiosk"),
            ("share/doc/uncoil/licences/rust-crates.txt", "symphonia"),
            ("share/doc/uncoil/licences/onnxruntime-LICENSE", "Microsoft"),
            ("lib/systemd/user/uncoil-kiosk.service", "WatchdogSec"),
        ];
        for (path, word) in papers {
            assert!(scratch.read(&format!("{prefix}/{path}")).contains(word), "{prefix}/{path}");
        }
        assert!(scratch.files_in(&format!("{prefix}/share/man/man1")).contains(&"uncoil-track.1.gz".into()));
    }
}
