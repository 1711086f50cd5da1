// The daemon's methods, as service.proto describes them. Failures are `Error`s with the daemon's
// code and path. Safe to use from any thread.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "chiaro/v1/service.pb.h"
#include "client/lib/endpoint.h"
#include "client/lib/frame.h"

namespace chiaro {

// A call that stays open. Making one does not touch the network; `open` does.
class Stream {
 public:
  virtual ~Stream() = default;
  virtual void open() = 0;
  // From any thread, at any time. Whatever waits on the stream returns.
  virtual void cancel() = 0;
  // Once reads fail and nobody writes. Throws what ended the call.
  virtual void finish() = 0;
};

class WatchStream : public Stream {
 public:
  virtual bool read(pb::SceneEvent& event) = 0;
};

// One thread may read while another writes.
class ViewStream : public Stream {
 public:
  virtual bool read(pb::ViewResponse& response) = 0;
  virtual bool write(const pb::ViewRequest& request) = 0;
};

class Connection {
 public:
  // Connects on first use, and again after a loss.
  explicit Connection(Endpoint endpoint);
  ~Connection();

  pb::GetStatusResponse status();
  pb::ListStylesResponse styles();

  std::vector<std::string> missing_blobs(const std::vector<std::string>& digests);
  // Goes on after a cut link, from where a large blob stopped. It gives up after 30 s without
  // progress, or at once if the daemon cannot be reached to begin with.
  void upload_blob(const std::string& digest, std::string_view bytes);
  std::string download_blob(const std::string& digest);

  pb::ListScenesResponse scenes();
  pb::GetSceneResponse scene(const std::string& name);
  pb::GetValueResponse value(const pb::GetValueRequest& request);
  uint64_t copy_scene(const std::string& name, const std::string& new_name);
  // Moves it to the trash.
  void delete_scene(const std::string& name);

  // `scenes` and `delete_scene` with all of their options.
  pb::ListScenesResponse list_scenes(const pb::ListScenesRequest& request);
  pb::DeleteSceneResponse remove_scene(const pb::DeleteSceneRequest& request);
  pb::RestoreSceneResponse restore_scene(const pb::RestoreSceneRequest& request);
  pb::FreedSpace trim_history(const std::string& name, uint32_t keep = 0);
  // Without a name, these take all scenes.
  pb::FreedSpace empty_trash(const std::string& name = {});
  pb::CheckScenesResponse check_scenes(const std::string& name = {});

  // These get a request id if they have none, and are repeated for a while if the connection
  // breaks under them.
  pb::EditSceneResponse edit(pb::EditSceneRequest request);
  pb::EditSceneResponse undo(pb::HistoryRequest request);
  pb::EditSceneResponse redo(pb::HistoryRequest request);

  Frame render(const pb::RenderRequest& request);
  pb::PickResponse pick(const pb::PickRequest& request);

  pb::ListJobsResponse jobs();
  void cancel_job(const std::string& id);

  // `Subscription` and `LiveView` keep these going. They must not outlive the connection.
  std::unique_ptr<WatchStream> watch(const pb::WatchSceneRequest& request);
  std::unique_ptr<ViewStream> view();

 private:
  class Channel;
  std::unique_ptr<Channel> channel_;
};

}  // namespace chiaro
