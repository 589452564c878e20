//! Chooses what runs the networks: Microsoft's ONNX Runtime if its library is found, and otherwise tract.

mod network;

use std::{
    env::{
        self,
        consts::{DLL_PREFIX, DLL_SUFFIX},
    },
    ffi::CStr,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use ort::{
    environment::Environment,
    session::{Session, builder::GraphOptimizationLevel},
    sys::{ORT_API_VERSION, OrtApi, OrtApiBase},
};

pub(crate) use network::{Network, Outputs};

/// Why faces and hands cannot be tracked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InferenceError {
    #[error("Tracking cannot start, because {0}. Run scripts/get-onnxruntime, and set ORT_DYLIB_PATH to the library.")]
    NoRuntime(String),
    #[error("Tracking failed ({0}). Set UNCOIL_INFERENCE=tract to try the built-in runtime.")]
    Failed(String),
}

impl<R> From<ort::Error<R>> for InferenceError {
    fn from(error: ort::Error<R>) -> Self {
        Self::Failed(error.to_string().replace('\n', " "))
    }
}

/// The inference runtime. A process has one, and every handle refers to it.
#[derive(Clone, Debug)]
pub struct Runtime {
    environment: Environment,
    is_native: bool,
    description: String,
}

impl Runtime {
    /// Takes ONNX Runtime from `ORT_DYLIB_PATH`, then from the first of `folders` that has a usable one, and
    /// otherwise falls back to tract. `UNCOIL_INFERENCE=tract` forces tract. The first success decides for the
    /// whole process. Loading a library can be slow, so call this away from the main thread.
    pub fn load(folders: &[PathBuf]) -> Result<Self, InferenceError> {
        static LOADED: Mutex<Option<Runtime>> = Mutex::new(None);
        let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(runtime) = &*loaded {
            return Ok(runtime.clone());
        }
        let (is_native, (api, description)) = match find_native(folders) {
            Ok(native) => (true, native),
            Err(reason) => (false, built_in(reason)?),
        };
        ort::set_api(api);
        let environment = ort::init().with_name("uncoil").with_telemetry(false).build()?;
        Ok(loaded.insert(Self { environment, is_native, description }).clone())
    }

    /// Whether this is ONNX Runtime, and not the slower tract.
    pub fn is_native(&self) -> bool {
        self.is_native
    }

    /// One line on which runtime this is and where it came from, or why it is the fallback.
    pub fn describe(&self) -> String {
        self.description.clone()
    }

    /// Prepares a model whose one input has these channels, rows and columns.
    pub(crate) fn network(
        &self,
        onnx: &[u8],
        [channels, rows, columns]: [usize; 3],
    ) -> Result<Network, InferenceError> {
        let mut builder = Session::builder(&self.environment)?.with_optimization_level(GraphOptimizationLevel::All)?;
        if self.is_native {
            // Pool threads would spin between frames, and take a core from the sound and the picture.
            builder = builder
                .with_intra_threads(1)?
                .with_inter_threads(1)?
                .with_intra_op_spinning(false)?
                .with_inter_op_spinning(false)?;
        }
        Ok(Network::new(builder.commit_from_memory(onnx)?, [1, channels, rows, columns]))
    }
}

#[cfg(feature = "tract")]
fn built_in(reason: String) -> Result<(OrtApi, String), InferenceError> {
    Ok((ort_tract::api(), format!("tract (built in, and slower), because {reason}")))
}

#[cfg(not(feature = "tract"))]
fn built_in(reason: String) -> Result<(OrtApi, String), InferenceError> {
    Err(InferenceError::NoRuntime(format!("{reason}, and this build has no tract")))
}

/// The first usable library and its description, or the reason that there is none.
fn find_native(folders: &[PathBuf]) -> Result<(OrtApi, String), String> {
    if env::var_os("UNCOIL_INFERENCE").is_some_and(|name| name.eq_ignore_ascii_case("tract")) {
        return Err("UNCOIL_INFERENCE asks for tract".into());
    }
    let file_name = format!("{DLL_PREFIX}onnxruntime{DLL_SUFFIX}");
    let named = env::var_os("ORT_DYLIB_PATH").filter(|path| !path.is_empty()).map(PathBuf::from);
    let named = named.map(|path| if path.is_dir() { path.join(&file_name) } else { path });
    let found = folders.iter().map(|folder| folder.join(&file_name)).filter(|path| path.exists());
    let mut first_fault = None;
    for path in named.into_iter().chain(found) {
        match open_library(&path) {
            Ok((api, version)) => {
                let passed_over = first_fault.map(|fault| format!(", since {fault}")).unwrap_or_default();
                return Ok((api, format!("ONNX Runtime {version} from {}{passed_over}", path.display())));
            }
            Err(fault) => {
                first_fault.get_or_insert(format!("{} {fault}", path.display()));
            }
        }
    }
    Err(first_fault.unwrap_or_else(|| format!("{file_name} was not found")))
}

/// Opens the library without `ort::init_from`, which after one failure believes that a library is loaded.
fn open_library(path: &Path) -> Result<(OrtApi, String), String> {
    // A full path keeps the system from searching, and finding the old copy that Windows ships.
    let path = std::path::absolute(path).ok().filter(|path| path.is_file()).ok_or("does not exist")?;
    if is_cut_short(&path) {
        return Err("is cut short, or is not a library".into());
    }
    // SAFETY: running the library's initialisers is what the user asks for by putting it there.
    let library = unsafe { libloading::Library::new(path.as_os_str()) }.map_err(|error| {
        log::debug!("{}: {error:?}", path.display());
        "is not a library for this computer"
    })?;
    // Never unloaded: ort keeps its functions, and unloading a rejected one would run its destructors for nothing.
    let library = Box::leak(Box::new(library));
    // SAFETY: every release of ONNX Runtime exports this function with this signature. It returns a static table,
    // whose functions return a static string, and a static table at least as large as the version asked for, or null.
    unsafe {
        let entry = library.get::<unsafe extern "system" fn() -> *const OrtApiBase>(b"OrtGetApiBase");
        let base = entry.ok().and_then(|entry| entry().as_ref()).ok_or("is not ONNX Runtime")?;
        let version = CStr::from_ptr((base.GetVersionString)()).to_string_lossy().into_owned();
        let too_old = format!("is version {version}, and 1.{ORT_API_VERSION} or later is needed");
        // Asking an old library for a new table makes it print a complaint of its own.
        let minor = version.split('.').nth(1).and_then(|minor| minor.parse::<u32>().ok());
        if version.starts_with("1.") && minor.is_none_or(|minor| minor < ORT_API_VERSION) {
            return Err(too_old);
        }
        let api = (base.GetApi)(ORT_API_VERSION);
        if api.is_null() { Err(too_old) } else { Ok((api.read(), version)) }
    }
}

/// Whether a 64-bit ELF file ends before its section table, which comes last. Loading one is a bus error.
fn is_cut_short(path: &Path) -> bool {
    use std::io::Read;
    let mut header = [0; 48];
    let Ok(length) = std::fs::File::open(path).and_then(|mut file| {
        file.read_exact(&mut header)?;
        Ok(file.metadata()?.len())
    }) else {
        return true;
    };
    let [.., section_table] = header.as_chunks::<8>().0 else {
        return true;
    };
    header.starts_with(b"\x7FELF\x02") && u64::from_ne_bytes(*section_table) > length
}

/// The probability that a network's logit stands for.
pub(crate) fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}
