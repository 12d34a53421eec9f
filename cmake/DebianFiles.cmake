# CPack runs this between staging the files and packing them.
execute_process(
  COMMAND python3 -B ${CMAKE_CURRENT_LIST_DIR}/../packaging/debian.py ${CPACK_TEMPORARY_DIRECTORY}
          ${CPACK_PACKAGE_VERSION} ${CPACK_PACKAGE_CONTACT} COMMAND_ERROR_IS_FATAL ANY)
