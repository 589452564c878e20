//! The camera, through nokhwa and a virtual V4L2 webcam, and with clips.

use std::{
    env,
    path::{Path, PathBuf},
    process::Command,
    thread,
    time::{Duration, Instant},
};

use uncoil_devices::camera::{self, Camera, CameraChoice, CameraError, CameraFrame, CameraStatus};

/// Far longer than anything should take, so that a busy machine fails no test.
const PATIENCE: Duration = Duration::from_secs(20);
const ANY_CAMERA: CameraChoice = CameraChoice::Device { id: None, name: None };

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn portrait() -> PathBuf {
    in_repository("tests/data/astronaut.jpg")
}

/// Runs the calling test again in a process that has the webcam, once for each set of options. True in that process.
fn has_webcam(option_sets: &[&str]) -> bool {
    if env::var_os("VIRTUAL_WEBCAM").is_some() {
        return true;
    }
    let tool = in_repository("../shared/tools/virtual-webcam");
    if !cfg!(target_os = "linux") || !tool.exists() {
        eprintln!("skipped: there is no ../shared/tools/virtual-webcam");
        return false;
    }
    for options in option_sets {
        let output = Command::new(&tool)
            .arg(portrait())
            .args(options.split_whitespace())
            .arg("--")
            .arg(env::current_exe().unwrap())
            .args([thread::current().name().unwrap(), "--exact", "--nocapture"])
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success() && said.contains("1 passed"), "{options}: {said}");
        said.lines().filter(|line| line.contains("measured:")).for_each(|line| println!("{line}"));
    }
    false
}

fn fault(camera: &Camera) -> CameraError {
    let started = Instant::now();
    loop {
        match camera.status() {
            CameraStatus::Failed(fault) => return fault,
            status => assert!(started.elapsed() < PATIENCE, "still {status:?}"),
        }
        thread::sleep(Duration::from_millis(10));
    }
}

fn after(camera: &Camera, sequence: u64) -> CameraFrame {
    camera.next_frame(sequence, PATIENCE).unwrap_or_else(|| panic!("{:?}", camera.status()))
}

#[test]
fn every_format_shows_the_picture_and_a_slow_reader_gets_the_newest() {
    if !has_webcam(&["--format mjpeg", "--format yuyv", "--format nv12"]) {
        return;
    }
    let [listed] = camera::list().try_into().expect("the metadata node is no camera");
    assert_eq!(listed.name, "Virtual Webcam");
    let camera = Camera::start(CameraChoice::Device { id: Some("one that has gone".into()), name: None });
    let first = after(&camera, 0);
    assert_eq!((first.frame.width(), first.frame.height()), (640, 480));
    let mut rgba = Vec::new();
    first.frame.to_rgba(&mut rgba);
    let [red, green, blue, _] = rgba.as_chunks().0[340 * 640 + 170];
    assert!(red > 170 && (50..150).contains(&green) && blue < 110, "the suit is orange, not {red} {green} {blue}");

    thread::sleep(Duration::from_millis(700));
    // The driver queues four pictures. A reader of that queue would now be given the second.
    assert!(after(&camera, first.sequence).sequence > first.sequence + 5);
    assert!(matches!(camera.status(), CameraStatus::Running { info, fps } if info == listed && fps > 0.0));
    assert_eq!(camera::list(), [listed]);
}

#[test]
fn a_camera_that_is_unplugged_or_stalls_is_reported_and_taken_back() {
    if !has_webcam(&["--unplug 3:5", "--stall 3:7"]) {
        return;
    }
    let started = Instant::now();
    let camera = Camera::start(ANY_CAMERA);
    let first = after(&camera, 0);
    let name = "Virtual Webcam".to_owned();
    let is_stall = env::var("VIRTUAL_WEBCAM").unwrap().ends_with("7.0");
    assert_eq!(fault(&camera), if is_stall { CameraError::Stalled { name } } else { CameraError::Unplugged { name } });
    let noticed = started.elapsed();
    assert!(camera.next_frame(0, Duration::ZERO).is_none(), "the last picture lingers");
    assert!(after(&camera, first.sequence).arrived > started + noticed);
    println!("measured: stall {is_stall}, noticed at {noticed:.2?}, back at {:.2?}", started.elapsed());
    assert!(matches!(camera.status(), CameraStatus::Running { .. }));
}

#[test]
fn a_camera_that_comes_late_or_is_busy_starts_by_itself() {
    if !has_webcam(&["--unplug 0:2"]) {
        return;
    }
    let camera = Camera::start(ANY_CAMERA);
    assert_eq!(fault(&camera), CameraError::NoneFound);
    after(&camera, 0);
    camera.choose(CameraChoice::Off);

    // Opened beneath nokhwa, as another program would have it.
    #[cfg(target_os = "linux")]
    {
        let device = v4l::Device::new(0).unwrap();
        let take = || {
            thread::sleep(Duration::from_millis(50));
            v4l::io::mmap::Stream::new(&device, v4l::buffer::Type::VideoCapture).ok()
        };
        let other_program = (0..400).find_map(|_| take()).expect("Off lets the device go");
        camera.choose(ANY_CAMERA);
        assert!(matches!(fault(&camera), CameraError::Busy { .. }));
        drop(other_program);
        after(&camera, 0);
    }
}

#[test]
fn a_photo_repeats_until_another_source_is_chosen() {
    let started = Instant::now();
    let camera = Camera::start(CameraChoice::Clip(portrait()));
    let fifth = after(&camera, 4);
    assert_eq!(fifth.frame.width(), 512);
    assert!(fifth.arrived - started >= Duration::from_secs(4) / 30);
    assert!(matches!(camera.status(), CameraStatus::Running { info, .. } if info.name == "astronaut.jpg"));

    camera.choose(CameraChoice::Clip("nowhere.mp4".into()));
    assert!(fault(&camera).to_string().contains("nowhere.mp4"));
    camera.choose(CameraChoice::Off);
    assert_eq!(camera.status(), CameraStatus::Off);
    assert!(camera.next_frame(0, Duration::from_millis(100)).is_none());

    camera.choose(CameraChoice::Clip(portrait()));
    let seen_elsewhere = thread::scope(|scope| scope.spawn(|| after(&camera, 0)).join().unwrap());
    assert!(seen_elsewhere.sequence > fifth.sequence);
}
