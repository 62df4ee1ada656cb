//! One archived kernel, running in the interpreter. `tools/archive` is the other side of these calls.

use std::io::{self, Read};

use ruzstd::decoding::StreamingDecoder;
use wasmi::{Engine, Linker, Module, Store};

pub(super) struct Instance {
    store: Store<()>,
    exports: wasmi::Instance,
}

impl Instance {
    /// Starts a compressed WebAssembly module, and gives it the bytes of a scenario.
    pub fn new(compressed: &[u8], scenario: &[u8]) -> Result<Self, wasmi::Error> {
        let mut module = Vec::new();
        (StreamingDecoder::new(compressed).map_err(io::Error::other))
            .and_then(|mut decoder| decoder.read_to_end(&mut module))
            .map_err(|cause| wasmi::Error::new(cause.to_string()))?;
        let engine = Engine::default();
        let (module, mut store) = (Module::new(&engine, module)?, Store::new(&engine, ()));
        let exports = Linker::new(&engine).instantiate_and_start(&mut store, &module)?;
        let mut instance = Self { store, exports };
        instance.call("open", scenario)?;
        Ok(instance)
    }

    /// Calls an exported function on `input`, and returns its output.
    pub fn call(&mut self, function: &str, input: &[u8]) -> Result<&[u8], wasmi::Error> {
        let Self { store, exports } = self;
        let fail = |cause: &str| wasmi::Error::new(cause);
        let memory =
            exports.get_memory(&*store, "memory").ok_or_else(|| fail("it has no memory"))?;
        let resize = exports.get_typed_func::<u32, u32>(&*store, "resize")?;
        let length = u32::try_from(input.len()).map_err(|_| fail("the input is too large"))?;
        let address = resize.call(&mut *store, length)?;
        memory.write(&mut *store, address as usize, input)?;

        let result = exports.get_typed_func::<(), i32>(&*store, function)?.call(&mut *store, ())?;
        // The buffer already has this length, so this only asks where it now is.
        let address = resize.call(&mut *store, result.unsigned_abs())?;
        let output = (memory.data(&*store).get(address as usize..))
            .and_then(|rest| rest.get(..result.unsigned_abs() as usize))
            .ok_or_else(|| fail("its output is outside its memory"))?;
        if result < 0 { Err(fail(&String::from_utf8_lossy(output))) } else { Ok(output) }
    }
}
