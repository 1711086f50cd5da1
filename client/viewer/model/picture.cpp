#include "client/viewer/model/picture.h"

#include <google/protobuf/util/message_differencer.h>

#include "client/viewer/ui/dialogs.h"
#include "client/viewer/ui/wake.h"

namespace chiaro::viewer {
namespace {

glm::dvec3 corner(const pb::FrameInfo& info, int first) {
  if (info.bounds_size() != 6) return glm::dvec3(first == 0 ? -1 : 1);
  return {info.bounds(first), info.bounds(first + 1), info.bounds(first + 2)};
}

}  // namespace

void Picture::attach(std::shared_ptr<Connection> connection, const std::string& scene) {
  view_.reset();
  ++attachment_;
  connection_ = std::move(connection);
  if (std::exchange(scene_, scene) != scene) {
    own_camera.reset();
    solo_layer.clear();
    info_.Clear();
  }
  info_.set_refined(false);
  sent_.Clear();
  sequence_ = 0;
  expected_.clear();
  failure_.clear();
}

void Picture::open_view() {
  LiveView::Handlers handlers;
  handlers.on_frame = [this, attachment = attachment_](const pb::FrameInfo& info,
                                                       std::vector<uint8_t> pixels) {
    ui::post([this, attachment, info, pixels = std::move(pixels), arrived = ui::now()] {
      if (attachment == attachment_) take_frame(info, pixels, arrived);
    });
  };
  handlers.on_reply = [this, attachment = attachment_](const pb::ViewResponse::Reply& reply) {
    ui::post([this, attachment, reply] {
      if (attachment == attachment_ && reply.code() != 0) failure_ = reply.error();
    });
  };
  handlers.on_link = [this, attachment = attachment_](Link link,
                                                      const std::optional<Error>& cause) {
    // `Document` reports a lost connection, so the view need not.
    if (!cause || (link != Link::closed && cause->code() != Code::exhausted)) return;
    ui::post([this, attachment, cause] {
      if (attachment == attachment_) failure_ = cause->what();
    });
  };
  view_.emplace(*connection_, scene_, sent_.settings(), std::move(handlers));
}

void Picture::request(const pb::Scene& stored, int width, int height, double time) {
  if (!connection_ || width < 1 || height < 1) return;
  const auto& up = stored.camera().up();
  world_up_ = up.size() == 3 ? unit_or({up[0], up[1], up[2]}, {0, 1, 0}) : glm::dvec3(0, 1, 0);

  pb::ViewRequest wanted;
  pb::RenderSettings& settings = *wanted.mutable_settings();
  settings.set_width(width);
  settings.set_height(height);
  settings.set_time(time);
  settings.set_encoding(pb::ENCODING_LZ4);
  if (signal.kind_case() != pb::Signal::KIND_NOT_SET) *settings.mutable_show() = signal;
  *wanted.mutable_overrides() = viewpoint().overrides();
  const pb::Style* style = find_named(stored.styles(), solo_style);
  if (style != nullptr && find_named(style->layers(), solo_layer) != nullptr) {
    for (const pb::Layer& layer : style->layers()) {
      const std::string path =
          entry_path(entry_path("styles", solo_style) + ".layers", layer.name());
      *wanted.add_overrides() =
          set_edit(path + ".visible", flag_value(layer.name() == solo_layer)).set();
    }
  }
  if (!view_) {
    *sent_.mutable_settings() = settings;
    open_view();
  }
  // The overrides hold protobuf maps, so their serialised bytes cannot be compared.
  if (google::protobuf::util::MessageDifferencer::Equals(wanted, sent_)) return;
  const bool same_paths = std::ranges::equal(wanted.overrides(), sent_.overrides(), {},
                                             &pb::Edit::Set::path, &pb::Edit::Set::path);
  sent_ = wanted;
  if (!same_paths) wanted.add_drop_overrides("");
  sequence_ = view_->send(std::move(wanted));
  if (has_frame()) expected_.push_back({sequence_, 0, ui::now()});
}

void Picture::expect(uint64_t revision, double asked) {
  if (info_.revision() >= revision) {
    latency_ = std::max(arrived_ - asked, 0.0);
  } else {
    expected_.push_back({0, revision, asked});
  }
}

void Picture::take_frame(const pb::FrameInfo& info, const std::vector<uint8_t>& pixels,
                         double arrived) {
  for (const std::string& warning : info.warnings()) {
    if (std::ranges::count(info_.warnings(), warning) == 0) ui::notify(warning, ui::Tone::warning);
  }
  // The status line shows the latency of quick frames, which is what a drag feels like.
  const double seconds =
      info.refined() && has_frame() ? info_.render_seconds() : info.render_seconds();
  info_ = info;
  info_.set_render_seconds(seconds);
  arrived_ = arrived;
  failure_.clear();
  texture_.load(static_cast<int>(info.width()), static_cast<int>(info.height()), pixels);
  while (!expected_.empty() && expected_.front().sequence <= info.sequence() &&
         expected_.front().revision <= info.revision()) {
    latency_ = std::max(arrived - expected_.front().asked, 0.0);
    expected_.pop_front();
  }
}

bool Picture::is_converged(uint64_t revision) const {
  return !failure_.empty() || (info_.refined() && is_current(revision));
}

OrbitCamera& Picture::navigate() {
  if (!own_camera) own_camera = seen_from();
  return *own_camera;
}

void Picture::frame_all() {
  if (!has_frame()) return;
  navigate().fit(corner(info_, 0), corner(info_, 3), 1.0 * info_.width() / info_.height());
}

glm::dvec3 Picture::centre() const { return (corner(info_, 0) + corner(info_, 3)) / 2.0; }

double Picture::radius() const {
  return std::max(glm::distance(corner(info_, 0), corner(info_, 3)) / 2, 1e-9);
}

pb::Viewpoint Picture::viewpoint() const {
  pb::Viewpoint viewpoint;
  viewpoint.set_width(sent_.settings().width());
  viewpoint.set_height(sent_.settings().height());
  viewpoint.set_time(sent_.settings().time());
  if (own_camera) {
    *viewpoint.add_overrides() =
        set_edit("camera", datum_of(own_camera->to_camera(world_up_))).set();
  }
  return viewpoint;
}

pb::RenderRequest Picture::render_request(int width, int height) const {
  pb::RenderRequest request;
  request.set_scene(scene_);
  *request.mutable_settings() = sent_.settings();
  request.mutable_settings()->set_width(width);
  request.mutable_settings()->set_height(height);
  for (const pb::Edit::Set& set : sent_.overrides()) *request.add_overrides()->mutable_set() = set;
  return request;
}

}  // namespace chiaro::viewer
