//! The partials as C++11 tables that need no header and no library.

use std::io::{self, Write};

use crate::lab::settings::within;
use crate::lab::{Filters, Kind, Point, Project};

const OPENING: &str = "\
// Partials exported from Uncoil's timbre lab, with their edits applied. Compile this file, or include it once.
//
// At a point, a sinusoid is amplitude * cos(phase). Between points, interpolate the amplitude linearly, and the phase
// by the cubic that meets both points' phases and frequencies. A resonator is noise of that loudness and bandwidth.

namespace uncoil_lab {

struct Point { double time_s; float hz, amplitude, phase; };
struct Partial { unsigned long first_point, point_count; bool resonator; float bandwidth_hz; };
";

pub(super) fn write(
    project: &Project,
    file: &mut impl Write,
    mut go_on: impl FnMut(f32) -> io::Result<()>,
) -> io::Result<()> {
    let partials = project.sounding();
    let cutoff = |hz: Option<f32>| hz.map_or(0.0, |hz| within(hz, Filters::HZ));
    writeln!(file, "{OPENING}")?;
    writeln!(file, "extern const double rate_hz = {};", project.rate_hz)?;
    writeln!(file, "extern const double length_s = {:?};", project.length_s)?;
    writeln!(file, "// One-pole filters after the sum. 0 is bypassed.")?;
    writeln!(file, "extern const float low_pass_hz = {:?}f;", cutoff(project.filters.low_pass_hz))?;
    writeln!(file, "extern const float high_pass_hz = {:?}f;", cutoff(project.filters.high_pass_hz))?;
    writeln!(file, "extern const unsigned long partial_count = {};\n", partials.len())?;
    writeln!(file, "// Each table ends in a row of zeros, which is not counted: C++ has no empty arrays.")?;
    writeln!(file, "extern const Partial partials[] = {{")?;
    let mut first_point = 0;
    for partial in &partials {
        let (count, resonator) = (partial.points().len(), partial.kind == Kind::Resonator);
        let bandwidth_hz = if resonator { project.bandwidth_hz(partial) as f32 } else { 0.0 };
        writeln!(file, "    {{{first_point}, {count}, {resonator}, {bandwidth_hz:?}f}},")?;
        first_point += count;
    }
    writeln!(file, "    {{0, 0, false, 0.0f}},\n}};\n\nextern const Point points[] = {{")?;
    for (index, partial) in partials.iter().enumerate() {
        writeln!(file, "    // partials[{index}]")?;
        for &Point { time_s, hz, amplitude, phase } in partial.edited_points().iter() {
            // Compilers warn of a literal too small for a float.
            let [amplitude, phase] = [amplitude, phase].map(crate::dsp::flush);
            writeln!(file, "    {{{time_s:?}, {hz:?}f, {amplitude:?}f, {phase:?}f}},")?;
        }
        go_on(index as f32 / partials.len() as f32)?;
    }
    writeln!(file, "    {{0.0, 0.0f, 0.0f, 0.0f}},\n}};\n\n}}  // namespace uncoil_lab")
}
