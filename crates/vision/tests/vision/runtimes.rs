use std::{env, fs, process::Command};

use uncoil_vision::{FaceTracker, Runtime};

use crate::common::{frame, portrait, runtime};

#[test]
fn the_runtime_can_be_loaded_again() {
    let Some(first) = runtime() else { return };
    assert_eq!(Runtime::load(&[]).unwrap().describe(), first.describe());
}

/// A process chooses its runtime once, so this test runs itself again for each library.
#[test]
fn a_bad_library_is_named_and_passed_over() {
    if let Some(folder) = env::var_os("UNCOIL_TEST_RUNTIME_FOLDER") {
        let Ok(runtime) = Runtime::load(&[folder.into()]).inspect_err(|error| println!("{error}")) else {
            return;
        };
        let face = FaceTracker::new(&runtime).unwrap().track(&frame(&portrait())).unwrap();
        assert!((face.unwrap().aperture() - 0.159).abs() < 0.02);
        return println!("{}", runtime.describe());
    }
    let folder = tempfile::tempdir().unwrap();
    let load = |bad_library: &[u8], good_folder: &std::path::Path| {
        let path = folder.path().join("bad-library");
        fs::write(&path, bad_library).unwrap();
        let output = Command::new(env::current_exe().unwrap())
            .args(["a_bad_library_is_named_and_passed_over", "--nocapture"])
            .env("UNCOIL_TEST_RUNTIME_FOLDER", good_folder)
            .env("ORT_DYLIB_PATH", path)
            .env_remove("UNCOIL_INFERENCE")
            .output()
            .unwrap();
        let said = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success() && said.contains("bad-library is "), "{output:?}");
        said
    };
    assert!(load(&[b'x'; 4096], folder.path()).contains("tract"));
    if let Some(good) =
        env::var_os("ORT_DYLIB_PATH").map(std::path::PathBuf::from).filter(|path| path.ends_with("libonnxruntime.so"))
    {
        let said = load(&fs::read(&good).unwrap()[..100_000], good.parent().unwrap());
        assert!(said.contains("cut short") && said.contains("ONNX Runtime 1."), "{said}");
    }
}
