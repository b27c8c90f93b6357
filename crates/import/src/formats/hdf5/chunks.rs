//! A dataset that may still grow to a finite size, in HDF5's newer layout. Its chunks are numbered
//! over that largest shape. `hdf5-reader` 0.12 numbers them over the present one, and misplaces them.

use std::sync::Arc;

use hdf5_reader::chunk_index::{ChunkEntry, collect_implicit_chunk_entries};
use hdf5_reader::filters::apply_pipeline_with_limit;
use hdf5_reader::fixed_array::collect_fixed_array_chunk_entries_storage;
use hdf5_reader::io::Cursor;
use hdf5_reader::messages::HdfMessage;
use hdf5_reader::messages::layout::{ChunkIndexing, DataLayout};
use hdf5_reader::object_header::ObjectHeader;
use hdf5_reader::{Dataset, Hdf5File};
use ndarray::{ArrayD, Axis, AxisDescription, Slice};

use super::files::{self, Files};
use crate::contents::{Layer, Values, shaped};
use crate::guard::{Budget, damaged};
use crate::numbers::NumberType;

pub struct GrowableChunks<'a> {
    dataset: &'a Dataset,
    file: Hdf5File,
    header: Arc<ObjectHeader>,
    largest: &'a [u64],
    chunk: Vec<u32>,
    index_address: u64,
    has_no_index: bool,
}

impl<'a> GrowableChunks<'a> {
    /// None for a dataset that the library reads right.
    pub fn of(dataset: &'a Dataset, files: &Files) -> Result<Option<Self>, String> {
        let Some(largest) = dataset.max_dims().filter(|most| *most != dataset.shape()) else {
            return Ok(None);
        };
        let found: Vec<Self> = files
            .all()
            .into_iter()
            .filter_map(|file| Self::within(file, dataset, largest))
            .collect();
        match found.len() {
            0 | 1 => Ok(found.into_iter().next()),
            _ => Err("kconv cannot read a dataset with a finite `maxshape` among linked files; copy it with h5repack".into()),
        }
    }

    /// A dataset does not tell which file it is in.
    fn within(file: Hdf5File, dataset: &'a Dataset, largest: &'a [u64]) -> Option<Self> {
        let header = file.get_or_parse_header(dataset.address()).ok()?;
        let layout = header.messages.iter().find_map(|message| match message {
            HdfMessage::DataLayout(own) => Some(own.layout.clone()),
            _ => None,
        });
        let has_its_shape = |message: &HdfMessage| {
            matches!(message, HdfMessage::Dataspace(own)
                if own.dims == dataset.shape() && own.max_dims.as_deref() == Some(largest))
        };
        let DataLayout::Chunked { address, dims, chunk_indexing, .. } = layout? else {
            return None;
        };
        let has_no_index = match chunk_indexing? {
            ChunkIndexing::Implicit => true,
            ChunkIndexing::FixedArray { .. } => false,
            _ => return None,
        };
        let chunk = dataset.chunks()?;
        let is_it = header.messages.iter().any(has_its_shape) && dims.starts_with(&chunk);
        is_it.then_some(Self {
            dataset,
            file,
            header,
            largest,
            chunk,
            index_address: address,
            has_no_index,
        })
    }

    pub fn read(
        &self,
        numbers: NumberType,
        layer: Option<Layer>,
        budget: Budget,
    ) -> Result<Values, String> {
        let mut wanted: Vec<[usize; 2]> =
            self.dataset.shape().iter().map(|&size| [0, size as usize]).collect();
        for layer in layer.iter() {
            wanted[layer.axis] = [layer.index, layer.index + 1];
        }
        let sizes: Vec<usize> = wanted.iter().map(|[start, end]| end - start).collect();
        let mut all = ArrayD::from_elem(sizes, self.fill_value(numbers));
        for entry in self.entries(&wanted, numbers).map_err(damaged)? {
            // Of the cells that are both wanted and in the chunk, counted from `origin`.
            let common = |axis: usize, origin: usize| {
                let start = entry.offsets[axis] as usize;
                let width = self.chunk[axis] as usize;
                let [first, end] = wanted[axis];
                Slice::from(start.max(first) - origin..(start + width).min(end) - origin)
            };
            let in_all = |own: AxisDescription| common(own.axis.0, wanted[own.axis.0][0]);
            let in_chunk =
                |own: AxisDescription| common(own.axis.0, entry.offsets[own.axis.0] as usize);
            let values = self.decode(&entry, numbers, budget)?;
            all.slice_each_axis_mut(in_all).assign(&values.slice_each_axis(in_chunk));
        }
        Ok(match layer {
            Some(layer) => all.index_axis_move(Axis(layer.axis), 0).into_shared(),
            None => all.into_shared(),
        })
    }

    fn fill_value(&self, numbers: NumberType) -> f64 {
        let bytes = self.dataset.fill_value().and_then(|fill| fill.value.as_deref());
        let mut values = Vec::new();
        numbers.decode(bytes.unwrap_or_default(), &mut values);
        values.first().copied().unwrap_or(0.0)
    }

    /// The chunks that were written, of those that hold any of the `wanted` ranges.
    fn entries(
        &self,
        wanted: &[[usize; 2]],
        numbers: NumberType,
    ) -> hdf5_reader::error::Result<Vec<ChunkEntry>> {
        let storage = self.file.storage();
        let sizes = self.file.superblock();
        let address = self.index_address;
        let largest = self.largest;
        let chunk = &self.chunk;
        if Cursor::is_undefined_offset(address, sizes.offset_size) {
            return Ok(Vec::new());
        }
        let chunk_of = |(&[start, end], &width): (&[usize; 2], &u32)| {
            (start as u64 / u64::from(width), end.saturating_sub(1) as u64 / u64::from(width))
        };
        let (first, last): (Vec<u64>, Vec<u64>) = wanted.iter().zip(chunk).map(chunk_of).unzip();
        let bounds = Some((&first[..], &last[..]));
        if self.has_no_index {
            return collect_implicit_chunk_entries(
                address,
                largest,
                chunk,
                numbers.bytes,
                bounds,
                storage.len(),
            );
        }
        let offsets = sizes.offset_size;
        let lengths = sizes.length_size;
        collect_fixed_array_chunk_entries_storage(
            storage, address, offsets, lengths, largest, chunk, bounds,
        )
    }

    fn decode(
        &self,
        entry: &ChunkEntry,
        numbers: NumberType,
        budget: Budget,
    ) -> Result<Values, String> {
        let shape: Vec<usize> = self.chunk.iter().map(|&width| width as usize).collect();
        let mut values = budget.room(&shape)?;
        let limit = budget.byte_limit();
        let pipeline = self.header.messages.iter().find_map(|message| match message {
            HdfMessage::FilterPipeline(own) => Some(&own.filters[..]),
            _ => None,
        });
        // The index states the size of filtered chunks only.
        let length =
            pipeline.map_or(budget.count(&shape)? * numbers.bytes, |_| entry.size as usize);
        let stored = self.file.storage().read_range(entry.address, length).map_err(damaged)?;
        let known = files::filters(limit);
        let filters = pipeline.unwrap_or_default();
        let bytes = apply_pipeline_with_limit(
            &stored,
            filters,
            entry.filter_mask,
            numbers.bytes,
            Some(&known),
            Some(limit),
        );
        numbers.decode(&bytes.map_err(damaged)?, &mut values);
        shaped(&shape, false, values)
    }
}
