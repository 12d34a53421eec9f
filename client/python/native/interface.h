// All that libpghi_python.so exports. pghi/_embedded.py calls it through ctypes, so one build
// serves every version of Python. It is private to the package, and the two change together.
//
// A request is JSON with the fields of the protocol's message, and with two more: "call" names what
// to do, and "threads" is Control::threads. A reply likewise has the fields of the response, or
// "error" and "code". Enums go by name. An array or a text is described by where it lies, and is
// not copied:
//
//   {"address": 94371840, "bytes": 2052, "shape": [513, 1], "dtype": 1, "column_major": false}
//
// The calls are Reconstruct, Analyze, Stretch and Plan; Open, Push and Finish for a stream; Probe
// and Identify, which take the fields of IdentifyRequest; and Start, which takes the "simd" target
// to use.

#pragma once

extern "C" {

// Three functions of the interpreter, so that the library need not link against one.
struct PghiInterpreter {
  void* (*save_thread)();         // PyEval_SaveThread
  void (*restore_thread)(void*);  // PyEval_RestoreThread
  int (*check_signals)();         // PyErr_CheckSignals on the main thread, and null on others.
};

// Holds a stream, and the last reply with its arrays. One thread may use it at a time.
struct PghiWork;

// Returns null if there is no memory.
PghiWork* PghiCreate();
void PghiDestroy(PghiWork* work);

// Call it with the GIL, which it releases while it works. If a signal's handler raises, as that of
// Ctrl-C does, it stops and leaves the exception set. It returns null if there is no memory.
const char* PghiRun(PghiWork* work, const char* request, const PghiInterpreter* interpreter);

}  // extern "C"
