//! Asks the user where the sizes of the files speak against the usual reading.

use kconv_core::mesh::AXIS_NAMES;
use kconv_text::counted;

use super::gather::File;
use super::geometry::Geometry;
use crate::names::listed;
use crate::options::Options;

const MOST_EXTRA_VALUES: i64 = 12;

/// `axes` are the files' own, each with its geometry.
pub fn about_sizes(
    files: &[File],
    axes: &[(usize, Geometry)],
    options: &Options,
) -> Result<(), String> {
    // A named reference may come from another program.
    let levels =
        &files[..files.len() - usize::from(options.reference.is_some() && files.len() > 2)];
    for (name, (axis, geometry)) in AXIS_NAMES.iter().zip(axes).filter(|_| levels.len() > 1) {
        let sizes: Vec<i64> =
            levels.iter().map(|file| file.reading.axes[*axis].count as i64).collect();
        let all = listed(sizes.iter().map(i64::to_string));
        let is_bare =
            !geometry.has_positions && options.ghost.is_empty() && options.centring.is_none();
        if axes.len() > 1
            && sizes.iter().all(|&size| size == sizes[0])
            && !files[0].reading.axes[*axis].is_vouched_for
        {
            let cure = if geometry.has_positions { "--coordinates" } else { "--axis-order" };
            return Err(format!(
                "every file has {} along {name}. If these are variables, name them all with --variables; if columns, give --layout table; if times or cells, say so with {cure}",
                counted(sizes[0] as u64, "value")
            ));
        } else if is_bare && let Some(extra) = extra_values(&sizes) {
            let cure = match extra {
                -1 => "If the values are at inner nodes, add the nodes at the ends".into(),
                1 => "If the values are at nodes, give --centring nodes. As averages they would be shifted by half a cell".into(),
                _ if extra % 2 == 0 => {
                    format!("If those are ghost cells, give --ghost {}", extra / 2)
                }
                _ => format!(
                    "For nodes with ghost cells, give --centring nodes --ghost {}",
                    extra / 2
                ),
            };
            let sign = if extra > 0 { "more" } else { "less" };
            return Err(format!(
                "the sizes along {name}, {all}, are each {} {sign} than a round number. {cure}. If they are all cells, give --ghost 0",
                extra.abs()
            ));
        } else if axes.len() == 1
            && !geometry.has_positions
            && options.shape.is_none()
            && options.axis_order.is_none()
            && options.domain.is_none()
            && looks_flattened(&sizes)
        {
            return Err(format!(
                "the files have one axis, but their sizes, {all}, grow as those of 2D or 3D meshes do. If they are flattened, give --shape, as in --shape n,n; if not, give --shape n"
            ));
        }
    }
    proportions(files, axes, options).map_or(Ok(()), Err)
}

/// The c of sizes such as 2ⁿ + c.
fn extra_values(sizes: &[i64]) -> Option<i64> {
    let is_nested = |extra: i64| {
        // Of two sizes such as 8 and 12, half need not be ghost cells.
        sizes[0] - extra >= 2
            && (sizes.len() > 2 || sizes[0] > 2 * extra)
            && sizes.array_windows().all(|[a, b]| b > a && (b - extra) % (a - extra) == 0)
    };
    let step = sizes.iter().fold(0, |step, size| gcd(step, size - sizes[0]));
    let is_round = |extra: i64| {
        sizes.len() > 2
            && step >= 16
            && 2 * extra < step
            && extra <= 8
            && (sizes[0] - extra) % step == 0
    };
    let found = [0, 1, -1]
        .into_iter()
        .chain(2..=MOST_EXTRA_VALUES)
        .find(|&extra| is_nested(extra) || is_round(extra));
    found.filter(|&extra| extra != 0)
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// Whether all the ratios of the sizes are squares, or all cubes.
fn looks_flattened(sizes: &[i64]) -> bool {
    let are_powers = |power: i32| {
        let is_power = |value: i64| {
            (value as f64).powf(1.0 / f64::from(power)).round().powi(power) == value as f64
        };
        sizes
            .iter()
            .all(|&size| [size, sizes[0]].iter().all(|part| is_power(part / gcd(size, sizes[0]))))
    };
    sizes[0] < sizes[sizes.len() - 1] && (are_powers(2) || are_powers(3))
}

fn proportions(files: &[File], axes: &[(usize, Geometry)], options: &Options) -> Option<String> {
    let [(x, along_x), (y, along_y)] = axes else { return None };
    let aspect =
        |file: &File| file.reading.axes[*y].count as f64 / file.reading.axes[*x].count as f64;
    let differ = |a: f64, b: f64| (a / b - 1.0).abs() > 0.01;
    let finest = &files[files.len() - 1];
    if along_x.has_positions || along_y.has_positions || options.centring.is_some() {
        return None;
    }
    let lacks_lines =
        |file: &&File| file.reading.format == "matrix" && differ(aspect(file), aspect(finest));
    if let Some(file) = files.iter().find(lacks_lines).filter(|_| options.layout.is_none()) {
        let path = file.path.display();
        let size = file.reading.size_label();
        return Some(format!(
            "{path} ({size}) has other proportions than the reference. If both have all their lines, and no labels, give --layout matrix"
        ));
    }
    let of_domain =
        (along_y.extent[1] - along_y.extent[0]) / (along_x.extent[1] - along_x.extent[0]);
    let is_turned = differ(aspect(finest), of_domain) && !differ(1.0 / aspect(finest), of_domain);
    (is_turned && !finest.reading.axes[*x].is_vouched_for).then(|| "the cells would be square with x and y exchanged. Say which is right with --axis-order xy or yx".into())
}
