version: v2
lint:
  use: [STANDARD]
  # These names have been released.
  except: [SERVICE_SUFFIX]
  ignore_only:
    ENUM_VALUE_PREFIX: [pghi/v1/array.proto]
breaking:
  use: [FILE]
  # The first releases stated no packages. The Java one is what protoc chose then, and for Go they
  # needed an M flag, which still wins.
  except: [FILE_SAME_GO_PACKAGE, FILE_SAME_JAVA_PACKAGE]
