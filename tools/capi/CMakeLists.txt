# After `cargo build --release --package lockstride-capi`, add this folder with add_subdirectory, and
# link to lockstride::static or lockstride::shared.
cmake_minimum_required(VERSION 3.21)
project(lockstride C)

set(LOCKSTRIDE_LIBRARIES "${PROJECT_SOURCE_DIR}/../../target/release" CACHE PATH "Where Cargo put the libraries")
add_library(lockstride::static STATIC IMPORTED GLOBAL)
add_library(lockstride::shared SHARED IMPORTED GLOBAL)
set_target_properties(lockstride::static PROPERTIES IMPORTED_LOCATION
    "${LOCKSTRIDE_LIBRARIES}/${CMAKE_STATIC_LIBRARY_PREFIX}lockstride_c${CMAKE_STATIC_LIBRARY_SUFFIX}")
target_include_directories(lockstride::static INTERFACE include)
target_include_directories(lockstride::shared INTERFACE include)
if(WIN32)
    # Cargo gives a DLL no prefix, and names its import library as the toolchain does.
    set(shared lockstride_c.dll)
    if(MINGW)
        set(import liblockstride_c.dll.a)
    else()
        set(import lockstride_c.dll.lib)
    endif()
    set_target_properties(lockstride::shared PROPERTIES IMPORTED_IMPLIB "${LOCKSTRIDE_LIBRARIES}/${import}")
    target_link_libraries(lockstride::static INTERFACE bcrypt ntdll userenv ws2_32)
else()
    set(shared ${CMAKE_SHARED_LIBRARY_PREFIX}lockstride_c${CMAKE_SHARED_LIBRARY_SUFFIX})
    # Android has threads in its C library, and no libpthread.
    find_package(Threads REQUIRED)
    target_link_libraries(lockstride::static INTERFACE m ${CMAKE_THREAD_LIBS_INIT} ${CMAKE_DL_LIBS})
endif()
set_target_properties(lockstride::shared PROPERTIES IMPORTED_NO_SONAME TRUE IMPORTED_LOCATION
    "${LOCKSTRIDE_LIBRARIES}/${shared}")

if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_C_STANDARD 11)
    if(NOT MSVC)
        add_compile_options(-Wall -Wextra -Wpedantic -Werror)
    endif()
    add_executable(hall examples/hall.c)
    target_link_libraries(hall lockstride::static)
    add_executable(interface tests/interface.c)
    target_link_libraries(interface lockstride::shared)
endif()
