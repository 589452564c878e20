//! Runs one model, through the C interface. In ort 2.0.0-rc.14, `Session::run` leaks a type description for each
//! output, which at 30 frames a second is over a gigabyte a day.

use std::ffi::CString;
use std::ptr;

use ort::AsPointer;
use ort::session::Session;
use ort::sys::{OrtStatusPtr, OrtValue};
use ort::value::TensorRef;

use super::InferenceError;

/// One of our own models, whose one input is called `input` and whose outputs are all of 32-bit floats.
pub(crate) struct Network {
    session: Session,
    shape: [usize; 4],
    output_names: Vec<CString>,
    pub input: Vec<f32>,
}

impl Network {
    pub(super) fn new(session: Session, shape: [usize; 4]) -> Self {
        let output_names = session.outputs().iter().filter_map(|output| CString::new(output.name()).ok()).collect();
        Self { session, shape, output_names, input: vec![0.0; shape.iter().product()] }
    }

    pub fn run(&mut self) -> Result<Outputs<'_>, InferenceError> {
        let input = TensorRef::from_array_view((self.shape, self.input.as_slice()))?;
        let names: Vec<_> = self.output_names.iter().map(|name| name.as_ptr()).collect();
        let mut outputs = Outputs { names: &self.output_names, values: vec![ptr::null_mut(); names.len()] };
        // SAFETY: each array is as long as its count says, and outlives the call. Nobody else has the session.
        unsafe {
            check((ort::api().Run)(
                self.session.ptr().cast_mut(),
                ptr::null(),
                [c"input".as_ptr()].as_ptr(),
                [input.ptr()].as_ptr(),
                1,
                names.as_ptr(),
                names.len(),
                outputs.values.as_mut_ptr(),
            ))?;
        }
        Ok(outputs)
    }
}

/// # Safety
/// `status` is fresh from the runtime.
unsafe fn check(status: OrtStatusPtr) -> Result<(), InferenceError> {
    Ok(unsafe { ort::Error::<()>::result_from_status(status) }?)
}

pub(crate) struct Outputs<'a> {
    names: &'a [CString],
    values: Vec<*mut OrtValue>,
}

impl Outputs<'_> {
    /// The output of this name, which must have `length` values.
    pub fn get(&self, name: &str, length: usize) -> Result<&[f32], InferenceError> {
        let unexpected = || InferenceError::Failed(format!("a network gave no {length} values for `{name}`"));
        let named = self.names.iter().zip(&self.values).find(|(own, _)| own.as_bytes() == name.as_bytes());
        let value = named.map(|(_, &value)| value).filter(|value| !value.is_null()).ok_or_else(unexpected)?;
        let (api, mut shape, mut count, mut data) = (ort::api(), ptr::null_mut(), 0, ptr::null_mut());
        // SAFETY: the value is a tensor of `count` floats, which lives as long as `self`.
        unsafe {
            check((api.GetTensorTypeAndShape)(value, &mut shape))?;
            let counted = check((api.GetTensorShapeElementCount)(shape, &mut count));
            (api.ReleaseTensorTypeAndShapeInfo)(shape);
            counted?;
            check((api.GetTensorMutableData)(value, &mut data))?;
            (count == length).then(|| std::slice::from_raw_parts(data.cast(), length)).ok_or_else(unexpected)
        }
    }
}

impl Drop for Outputs<'_> {
    fn drop(&mut self) {
        for &value in self.values.iter().filter(|value| !value.is_null()) {
            // SAFETY: the run gave us this value, and nothing borrows from it any more.
            unsafe { (ort::api().ReleaseValue)(value) };
        }
    }
}
