# The google/api imports are not in this folder. `animals-server protos FOLDER` writes one that has them too.
version: v2
breaking:
  use:
    - FILE
lint:
  use:
    - STANDARD
    - COMMENTS
  except:
    # The AIPs return the resource itself, or Empty, from several methods.
    - RPC_REQUEST_RESPONSE_UNIQUE
    - RPC_RESPONSE_STANDARD_NAME
    # Enum values read the same over gRPC as over REST: AVAILABLE, FULL.
    - ENUM_VALUE_PREFIX
