// HDF5 files, as h5py writes them, through libhdf5.

#include "formats/arrays/readers.h"

#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <set>
#include <utility>

#include "core/base/fail.h"
#include "core/values/array_reader.h"

namespace pghi {
namespace {

// Closes any kind of identifier. One that is negative stands for a failure, and every call on it
// fails.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

[[noreturn]] void DamagedHdf5(const std::string& name) {
  Fail(name, "it is a damaged or cut-off HDF5 file; save or copy it again");
}

std::vector<int64_t> ShapeOf(hid_t dataset) {
  const Handle space(H5Dget_space(dataset));
  std::array<hsize_t, H5S_MAX_RANK> sizes{};
  const int rank = H5Sget_simple_extent_dims(*space, sizes.data(), nullptr);
  if (rank == 0 && H5Sget_simple_extent_type(*space) == H5S_SCALAR) return {1};
  return {sizes.begin(), sizes.begin() + std::max(rank, 0)};
}

// Whether the call that has just failed met a version of a structure that the library lacks.
bool WasTooNew() {
  bool found = false;
  H5Ewalk2(
      H5E_DEFAULT, H5E_WALK_UPWARD,
      [](unsigned /*depth*/, const H5E_error2_t* error, void* found) {
        *static_cast<bool*>(found) |=
            error->min_num == H5E_VERSION ||
            (error->desc != nullptr && std::strstr(error->desc, "bad version") != nullptr);
        return herr_t{0};
      },
      &found);
  return found;
}

[[noreturn]] void TooNew(const std::string& name, std::string_view what) {
  Fail(name,
       "{} is in a format that is too new for HDF5 {}.{}, which pghi has; save it without "
       "libver=\"latest\", or as .npy",
       what, H5_VERS_MAJOR, H5_VERS_MINOR);
}

// The datasets of a file. Only hard links are followed, so nothing outside it is opened. The
// library's own walk would stop at the first object that it cannot read.
struct Listing {
  explicit Listing(hid_t file) : file(file) {
    while (!groups.empty() && intact) {
      group = std::move(groups.back());
      groups.pop_back();
      intact = H5Literate_by_name(file, group.empty() ? "." : group.c_str(), H5_INDEX_NAME,
                                  H5_ITER_INC, nullptr, AddLink, this, H5P_DEFAULT) >= 0;
    }
    for (const auto& [path, matrix] : datasets) {
      if (matrix) matrices.push_back(names.size());
      names.push_back(path);
    }
  }

  static herr_t AddLink(hid_t /*group*/, const char* name, const H5L_info_t* link, void* self) try {
    if (link->type == H5L_TYPE_HARD) static_cast<Listing*>(self)->Add(name, link->u.address);
    return 0;
  } catch (const std::bad_alloc&) {
    return -1;
  }

  void Add(const char* name, haddr_t address) {
    const std::string path = group.empty() ? name : group + "/" + name;
    const Handle object(H5Oopen(file, path.c_str(), H5P_DEFAULT));
    if (*object < 0) {
      unreadable[path] = WasTooNew();
      datasets[path] = false;
    } else if (H5Iget_type(*object) == H5I_DATASET) {
      datasets[path] =
          std::ranges::count_if(ShapeOf(*object), [](int64_t size) { return size > 1; }) > 1;
    } else if (H5Iget_type(*object) == H5I_GROUP && seen.insert(address).second) {
      groups.push_back(path);
    }
  }

  hid_t file;
  std::string group;                       // That is being listed.
  std::vector<std::string> groups = {""};  // That are still to be.
  std::set<haddr_t> seen;                  // Links may form a circle.
  std::map<std::string, bool> datasets;    // For each, whether it is a matrix.
  bool intact = true;
  std::vector<std::string> names;
  std::vector<size_t> matrices;
  std::map<std::string, bool> unreadable;  // For each, whether it is only too new.
};

// A chunk that was never written is read as the fill value, without an error.
void WarnOfMissingChunks(hid_t dataset, hid_t creation, const std::string& key, Warnings& notes) {
  std::array<hsize_t, H5S_MAX_RANK> chunk{};
  if (H5Pget_layout(creation) != H5D_CHUNKED ||
      H5Pget_chunk(creation, H5S_MAX_RANK, chunk.data()) < 0)
    return;
  const std::vector<int64_t> shape = ShapeOf(dataset);
  hsize_t all = 1;
  for (size_t axis = 0; axis < shape.size(); ++axis)
    all *= CeilDiv(shape[axis], std::max<int64_t>(1, static_cast<int64_t>(chunk[axis])));
  hsize_t written = 0;
  if (H5Dget_num_chunks(dataset, *Handle(H5Dget_space(dataset)), &written) < 0 || written >= all)
    return;
  notes.push_back(
      fmt::format("only {} of the {} chunks of '{}' were written, and the others are read as its "
                  "fill value; if its writer was interrupted, save it again",
                  written, all, key));
}

// h5py keeps complex numbers as records with the fields r and i.
bool IsComplexRecord(hid_t type) {
  return H5Tget_class(type) == H5T_COMPOUND && H5Tget_nmembers(type) == 2 &&
         H5Tget_member_index(type, "r") >= 0 && H5Tget_member_index(type, "i") >= 0;
}

// `real` is the type of a value, or of each part of a complex one.
std::string ReadAs(hid_t dataset, const ArrayHeader& header, hid_t real, const std::string& name) {
  const bool complex = IsComplex(header.dtype);
  const Handle wanted(complex ? H5Tcreate(H5T_COMPOUND, 2 * H5Tget_size(real)) : H5Tcopy(real));
  if (complex) {
    H5Tinsert(*wanted, "r", 0, real);
    H5Tinsert(*wanted, "i", H5Tget_size(real), real);
  }
  std::string bytes(header.Bytes(name), '\0');
  if (H5Dread(dataset, *wanted, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()) < 0) DamagedHdf5(name);
  return bytes;
}

StoredArray ReadDataset(InputFile& file, hid_t dataset, const std::string& key, Warnings& notes) {
  const std::string& name = file.name();
  const Handle type(H5Dget_type(dataset));
  const Handle creation(H5Dget_create_plist(dataset));
  if (*type < 0 || *creation < 0) DamagedHdf5(name);
  const bool complex = IsComplexRecord(*type);
  if (const H5T_class_t kind = H5Tget_class(*type);
      !complex && kind != H5T_FLOAT && kind != H5T_INTEGER)
    Fail(name,
         "'{}' holds text or records, not plain numbers; pick another with --key, or save it as "
         "float32",
         key);
  if (H5Pget_layout(*creation) == H5D_VIRTUAL || H5Pget_external_count(*creation) != 0)
    Fail(name, "the values of '{}' lie in other files, which are never read; save them in this one",
         key);
  if (H5Pall_filters_avail(*creation) <= 0)
    Fail(name,
         "'{}' is compressed by a plug-in, such as lzf; save it with gzip, or without compression",
         key);
  ArrayHeader header = {ShapeOf(dataset), complex ? DType::kComplex64 : DType::kFloat32};
  CheckUnpackedSize(file, key, header, H5Pget_nfilters(*creation) > 0);
  if (H5Dget_storage_size(dataset) == 0)
    Fail(name, "'{}' was made but never written; save it again", key);
  WarnOfMissingChunks(dataset, *creation, key, notes);
  std::string bytes = ReadAs(dataset, header, H5T_NATIVE_FLOAT, name);
  // Doubles that are too faint for floats would pass for silence.
  if (std::cmp_greater(H5Tget_size(*type), ItemSize(header.dtype)) &&
      bytes.find_first_not_of(std::string_view("\0\x80", 2)) == std::string::npos) {
    header.dtype = complex ? DType::kComplex128 : DType::kFloat64;
    bytes = ReadAs(dataset, header, H5T_NATIVE_DOUBLE, name);
  }
  return {std::move(header), std::move(bytes)};
}

}  // namespace

bool HasUserBlock(InputFile& file) {
  for (int64_t offset = 512; offset < file.size(); offset *= 2) {
    if (file.Peek(offset, kHdf5Magic.size()) == kHdf5Magic) return true;
  }
  return false;
}

StoredArray OpenHdf5(InputFile& file, const std::string& key, Warnings& notes) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  H5PLset_loading_state(0);  // A file must not choose code for us to load.
  const NamedInput named(file, true);
  const Handle opened(H5Fopen(named.path().c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
  if (*opened < 0 && WasTooNew()) TooNew(file.name(), "it");
  if (*opened < 0)
    Fail(file.name(),
         "it is a damaged or cut-off HDF5 file, or is still open for writing; close it, or save or "
         "copy it again");
  const Listing listing(*opened);
  if (!listing.intact) DamagedHdf5(file.name());
  const std::string& path = listing.names[PickArray(file.name(), listing.names, listing.matrices,
                                                    key.substr(key.starts_with('/') ? 1 : 0))];
  if (const auto found = listing.unreadable.find(path); found != listing.unreadable.end())
    found->second ? TooNew(file.name(), fmt::format("'{}'", path)) : DamagedHdf5(file.name());
  if (key.empty() && !listing.unreadable.empty()) {
    notes.push_back(fmt::format("'{}' was read; '{}' is too new or damaged, and was passed over",
                                path, listing.unreadable.begin()->first));
  }
  return ReadDataset(file, *Handle(H5Dopen2(*opened, path.c_str(), H5P_DEFAULT)), path, notes);
}

}  // namespace pghi
